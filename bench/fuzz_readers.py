"""Fuzzes the readers with atheris: `python bench/fuzz_readers.py -max_total_time=120`.

Any input must give valid batches, the same by both paths, with every record read or reported.
"""

import gzip
import io
import pkgutil
import sys
import tempfile
import zipfile
from importlib import import_module
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["logicmarc"]):
    # The forms load on demand, which would leave them without instruments.
    for found in pkgutil.walk_packages(import_module("logicmarc.marcio").__path__, "logicmarc.marcio."):
        import_module(found.name)
    from logicmarc.facts.lookup import records_of
    from logicmarc.marcio import Content, parse, read_batches
    from logicmarc.marcio.writing import FORMS, write_records

SEED = "LDR 00000nam a2200000 i 4500\n001 1\n007 cr-cn-\nFMT BK\n245 10 $aKůň & {dollar}5 /$cX\n\n" * 2
MORE_SEEDS = [
    b'<OAI-PMH><record><header status="deleted"><identifier>a</identifier></header></record>'
    b"<record><oai_marc>"
    b'<fixfield id="LDR">nam a22 i 4500</fixfield><varfield id="245" i1="1" i2=" "><!-- c -->'
    b'<subfield label="a"><![CDATA[x]]>&#269;</subfield></varfield></oai_marc></record></OAI-PMH>',
    b'{"leader":"x","controlfield":[{"tag":"001","data":"1"}],"datafield":[{"tag":"245","ind":"10",'
    b'"subfield":[{"code":"a","content":"\\ud800"}]}]}',
    b"=LDR  x\n=245  10$a{caron}c{esc}(Nab{U+0161}\xe9c\x1b$1!0!",
    b"|246|1|\\$aX\n740 2 |a y\n020    _c$5.00\n       _qx",
    b"*** DOCUMENT BOUNDARY ***\nFORM=MARC\n.000. |aam i0n a\n.001. |a1\n.245. 10|aX \ny|cZ\n.1003. |a1",
    b'<collection><r><l>x</l><c001>1</c001><d245 i1="1" i2=" "><sa>X</sa><s code="=">y</s></d245></r></collection>',
    b'{"bib":[{"anies":["<record><controlfield tag=\\"001\\">\\u0161</controlfield></record>"]},{"anies":[]}]}',
    b'{"_id":"1","record":[["LDR",null,null,"_","x"],["245","1","0","_","","a","X"]]}',
    b'{"leader":"x","fields":[{"tag":"001","value":"1"},{"tag":"245","i1":"1","subfields":[{"code":"a","data":"X"}]}]}',
    b"<searchRetrieveResponse><numberOfRecords>3</numberOfRecords><record><recordData><diagnostic><uri>u</uri>"
    b"</diagnostic></recordData></record><nextRecordPosition>2</nextRecordPosition></searchRetrieveResponse>",
    b'XML style\n-<record><oai_marc status="n" type="a"><fixfield id="8">"1 x"</fixfield></oai_marc></record>',
    "LDR x\n\n1001 A, ǂe b\n\n300  12 ǂc 9\n\n264 1 \t|a MlÃ½n".encode(),
    b"Z> x\n00000nam a2200000 i 4500\n245 10 $a On $5 a day $c Ca$h\n\n000000001 5050  L $$aa^",
    b"000000001 5050  L $$aa^\n000000001 5050  L $$9^^$$ab\n",
]


def seeds() -> list[bytes]:
    found = list(MORE_SEEDS)
    for form in FORMS:
        output = io.BytesIO()
        write_records(records_of(*read_batches([Content("seed", SEED)])), form, output)
        found += [output.getvalue(), output.getvalue().decode().encode("cp1250")]
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("a", gzip.compress(found[-1]))
    return [*found, packed.getvalue(), gzip.compress(found[-1]), SEED.encode("utf-16")]


def read(data: bytes) -> None:
    parse.FAST_PATH_BYTES = 0
    fast = list(read_batches([Content("fuzz", data)]))
    parse.FAST_PATH_BYTES = sys.maxsize
    assert fast == list(read_batches([Content("fuzz", data)])), "the two paths differ"
    (batch,) = fast
    for table in (batch.records, batch.fields, batch.subfields):
        table.validate(full=True)
    for problem in batch.problems:
        "".join([problem.message.say("cs"), problem.file, problem.id or ""]).encode()
    assert len(batch) or batch.problems or batch.deletions, "nothing was read and nothing was said"
    lost = [problem.ordinal for problem in batch.problems if problem.unreadable]
    ordinals = sorted(batch.records["ordinal"].to_pylist() + lost)
    if not data.startswith(b"PK"):  # the members of an archive count on their own
        assert ordinals == list(range(1, len(ordinals) + 1)), "a record is not accounted for"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds()):
            Path(corpus, str(number)).write_bytes(seed)
        atheris.Setup([sys.argv[0], corpus, "-max_len=2000", "-timeout=10", *sys.argv[1:]], read)
        atheris.Fuzz()
