from logicmarc.facts import serial
from logicmarc.marcio import Content, read_batches


def test_records_made_column_by_column_are_those_made_one_by_one(monkeypatch):
    lines = (
        'LDR 00000nam a2200000 i 4500\n001 a\\b\n245 10 $a"Ř"\t\x01$b</script>\n500 ## $ax\n\n001 lone\n\n'
    )
    (batch,) = read_batches([Content("records.txt", (lines * 3).encode())])
    rs = batch.records["r"].to_pylist()[1:]
    one_by_one = serial.records_as_json(batch, rs)
    monkeypatch.setattr(serial, "_WORTH_KERNELS", 0)
    assert serial.records_as_json(batch, rs) == one_by_one
    assert r'[["a","\"Ř\"\t\u0001"],["b","</script>"]]' in one_by_one[rs[1]]
