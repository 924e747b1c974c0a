"""Fixing comes to an end and brings no new error or warning: on the real records, and on tangled ones."""

import random
import re
import shutil
import subprocess
from collections import Counter

import pymarc
import pytest

from logicmarc import Content, Rules, check, fix
from tests.fix.support import read, without_lengths

EVERY_RECORD = Rules(params={"scope": "all"})


def faults(sources):
    return Counter((f.file, f.record, f.check) for f in check(sources, EVERY_RECORD) if f.severity != "note")


def joined(folder, tmp_path):
    """The ISO 2709 files of a folder as one."""
    contents = (path.read_bytes() for path in sorted(folder.rglob("*")) if path.is_file())
    whole = tmp_path / "in.mrc"
    whole.write_bytes(b"".join(data for data in contents if data[:5].isdigit() and data.endswith(b"\x1d")))
    return whole


def assert_sound(source, output, unsafe):
    report = fix(source, EVERY_RECORD, output=output, unsafe=unsafe)
    assert report.changed
    assert not report.summary.held_back
    assert fix(output, EVERY_RECORD, unsafe=unsafe).changed == []
    before, after = (Counter({key[1:]: n for key, n in faults(path).items()}) for path in (source, output))
    assert after - before == Counter()
    assert after.total() < before.total()
    return report


@pytest.mark.parametrize(("folder", "unsafe"), [("czech", False), ("czech", True), ("world", True)])
def test_real_iso_2709(folder, unsafe, real_records, tmp_path):
    source, output = joined(real_records / folder, tmp_path), tmp_path / "out.mrc"
    changed = {item.record: item for item in assert_sound(source, output, unsafe)}
    pairs = zip(*(path.read_bytes().split(b"\x1d") for path in (source, output)), strict=True)
    different = {ordinal: new + b"\x1d" for ordinal, (old, new) in enumerate(pairs, 1) if old != new}
    assert different.keys() == changed.keys()
    for ordinal, raw in different.items():
        # Some of these records are in UTF-8 and do not say so.
        record = pymarc.Record(raw, force_utf8=raw.decode(errors="ignore").encode() == raw)
        assert read(record) == [without_lengths(changed[ordinal].fields)]


def test_yaz_reads_the_real_records_as_it_did(real_records, tmp_path):
    if not shutil.which("yaz-marcdump"):
        pytest.skip("yaz-marcdump is not installed")
    source, output = joined(real_records / "czech", tmp_path), tmp_path / "out.mrc"
    report = fix(source, EVERY_RECORD, output=output, unsafe=True, changed_only=True)
    before, after = (subprocess.check_output(["yaz-marcdump", "-o", "marcxml", p]) for p in (source, output))
    complaints = re.compile(rb"<!--.*?-->").findall
    assert set(complaints(after)) <= set(complaints(before))
    assert [fields[1:] for fields in read(Content("dump", after))] == [item.fields[1:] for item in report]


def test_real_records_in_the_other_forms(real_records, tmp_path):
    folders = [real_records / "czech", real_records / "world"]
    files = {item.file for item in fix(folders, EVERY_RECORD, unsafe=True)}
    texts = sorted(file for file in files if not file.endswith(".mrc"))
    outputs = [tmp_path / f"{number:03}" for number in range(len(texts))]
    for file, output in zip(texts, outputs, strict=True):
        assert not fix(file, EVERY_RECORD, output=output, unsafe=True).summary.held_back
    assert fix(outputs, EVERY_RECORD, unsafe=True).changed == []
    origin = dict(zip(map(str, outputs), texts, strict=True))
    after = Counter({(origin[file], *rest): n for (file, *rest), n in faults(outputs).items()})
    assert after - faults(texts) == Counter()


def tangled_record(choose):
    """Few titles in many fields, so that the checks and fixes get in each other's way."""

    def title():
        article = choose(["", "", "The ", "Die ", "A "])
        return article + choose(["Mill", "Mill", "Jez", "Tři mlýny"]) + choose(["", "", "."])

    def label(*labels):
        return choose(["", *(f"$i{label}{end}" for label in labels for end in ("", ":"))])

    makers = [
        lambda: "041 1# $a" + choose(["cze$heng", "eng$hger", "cze$keng$hger"]),
        lambda: "100 1# $aMlynář, Jan",
        lambda: f"240 1{choose('04')} $a{title()}{choose(['', '$lČesky', '$n2$pJez'])}",
        lambda: f"245 00 $a{title()}" + choose(["", f" ;$b{title()}", f" ;$b{title()} ; {title()}"]),
        *[
            lambda: (
                f"246 1{choose('##48')} "
                + "".join(
                    choose([list, reversed])(
                        [label("Název na obálce", "Hřbetní název", "V tiráži"), f"$a{title()}"]
                    )
                )
                + choose(["", "", "$g2"])
            )
        ]
        * 3,
        lambda: f"500 ## $aDruhá část trilogie {title()}",
        lambda: f"700 12 $aMlynář, Jan.$t{title()}",
        lambda: f"730 {choose('0024')}2 $a{title()}{choose(['', '$lČesky'])}",
        *[lambda: f"740 {choose('004')}{choose('#2')} $a{title()}{choose(['', '', '$n2'])}"] * 2,
        *[lambda: f"765 0{choose('#8')} {label('Název originálu')}$t{title()}{choose(['', '$9Česky'])}"] * 2,
        lambda: f"787 0{choose('#8')} {label('Z cyklu', 'Separát z')}$t{title()}",
    ]
    return "\n".join(["001 x", *(make() for make in makers if choose([True, False, False]))])


@pytest.mark.parametrize("count", [40, pytest.param(600, marks=pytest.mark.slow)])
@pytest.mark.parametrize("unsafe", [False, True])
def test_tangled_records(unsafe, count, tmp_path):
    choose = random.Random(1).choice
    source = tmp_path / "in.txt"
    source.write_text("\n\n".join(tangled_record(choose) for _ in range(count)), "utf-8")
    assert_sound(source, tmp_path / "out.txt", unsafe)
