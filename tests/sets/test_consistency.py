"""The consistency set on large groups and on graphs of editions."""

import random

import logicmarc
from logicmarc import Content


def findings(records, check):
    report = logicmarc.check(Content("records", "\n".join(records)), "consistency")
    return [finding for finding in report if finding.check == check]


def edition(number, earlier):
    return f"001 e{number}\n" + "".join(f"780 00 $tMlýny$we{other}\n" for other in earlier)


def test_in_a_large_group_only_the_odd_record_is_reported():
    names = ["Olšová, Marta"] + ["Olšová, Marie"] * 10_000
    records = [f"001 r{n}\n100 1# $a{name}$7xx9000001\n" for n, name in enumerate(names)]
    (finding,) = findings(records, "authority-id-conflict")
    assert finding.id == "r0"
    assert "record r1 " in finding.message


def test_a_duplicate_number_tells_the_other_record_by_its_title():
    records = [f"001 same\n245 00 $aMlýn {n}\n" for n in range(3_000)]
    found = findings(records, "duplicate-control-number")
    assert [finding.record for finding in found] == list(range(2, 3_001))
    assert all("“Mlýn 0”" in finding.message for finding in found)


def test_a_long_chain_is_a_loop_only_once_it_is_closed():
    size = 5_000
    records = [edition(n, [n - 1] if n else []) for n in range(size)]
    assert findings(records, "edition-loop") == []
    records[0] = edition(0, [size - 1])
    assert len(findings(records, "edition-loop")) == size


def test_the_links_reported_are_those_that_lead_back():
    chance, links = random.Random(4), {}
    for start in range(0, 600, 10):
        group = range(start, start + 10)
        links |= {n: sorted(set(chance.sample(group, chance.randint(0, 2))) - {n}) for n in group}

    def reachable(start):
        seen, waiting = {start}, [start]
        while waiting:
            new = set(links[waiting.pop()]) - seen
            seen |= new
            waiting += new
        return seen

    expected = {(f"e{n}", i) for n in links for i, other in enumerate(links[n], 1) if n in reachable(other)}
    found = findings([edition(n, earlier) for n, earlier in links.items()], "edition-loop")
    assert len(expected) > 50
    assert {(finding.id, finding.occurrence) for finding in found} == expected
