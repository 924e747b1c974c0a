"""A user's program, written for 0.1.0. It prints what it learns as JSON."""

import json

import pymarc
from pyDatalog import pyDatalog

import logicmarc
from logicmarc import Content, InputError, LogicMarcError, RuleError, Rules, RuleText


def values(thing, names):
    return [getattr(thing, name) for name in names.split()]


def refusal(kind, call):
    try:
        call()
    except kind as error:
        return isinstance(error, LogicMarcError)


seen = {}
own = Rules("own.dl", params={"agency": "BOA001"}, ignore=["own-original"])
batches = []
report = logicmarc.check(
    "records.txt",
    own,
    engine="duckdb",
    lang="cs",
    encoding="utf-8",
    workers=1,
    batch_size=2,
    timeout=600,
    progress=lambda records, size: batches.append(records),
)
columns = "file record id check severity tag occurrence message source title"
seen["findings"] = [[*values(f, columns), str(f.field), list(f.marks)] for f in report.findings]
seen["summary"] = values(report.summary, "records damaged unreadable deleted accepted stale")
seen["tallies"] = dict(report.summary.tallies)
seen["counts"] = sorted(report.summary.findings.items())
seen["report"] = [len(report), len(list(report)), report.to_arrow().num_rows, sum(batches)]
seen["accepted"] = logicmarc.check("records.txt", "own.dl", baseline="accepted.jsonl").summary.accepted

record = pymarc.Record()
record.add_field(pymarc.Field("264", pymarc.Indicators(" ", "1"), [pymarc.Subfield("b", "Jez")]))
text = RuleText('warning "banned" at F :- F = _.264, banned(F$b).', "mine")
banned = Rules(text, facts={"banned": [["Jez"]]}, select=["banned"])
sources = [record, Content("pasted", "LDR 00000nam#a2200000#i#4500\n264 #1 $bJez\n")]
seen["streamed"] = [f.check for f in logicmarc.iter_findings(sources, banned, engine="pydatalog")]

answers = logicmarc.query("books(Author, N)", ["records.txt"], ["own.dl"])
seen["answers"] = [list(answers.columns), answers.rows, list(answers), len(answers.problems)]
seen["arrow"] = answers.to_arrow().to_pylist()
for body in ("total(N)", "later(A, B)", "heading(R, T)"):
    seen[body] = logicmarc.query(body, "records.txt", own).rows

loaded = logicmarc.load("new.duckdb", ["records.txt", "harvest.xml"], encoding=None)
seen["loaded"] = values(loaded, "read replaced deleted unknown_deletions stored")
seen["export"] = len(logicmarc.export("records.txt", "facts", format="souffle", encoding=None))

pyDatalog.Logic(logicmarc.pydatalog_logic("records.txt", own))
asked = pyDatalog.ask("violation(Check, 'error', R, F) & record_label(R, Id) & field_label(F, Tag)").answers
seen["pydatalog"] = [(check, id, tag) for check, _, _, id, tag in asked]

explanation = logicmarc.why("records.txt", "own-spaces", record="k1", rules=own)
proof = explanation.to_dict()["records"][0]["findings"][0]["proof"]
seen["why"] = [explanation.fired, "own-spaces" in explanation.text(), proof[0]["kind"], proof[0]["line"]]

result = logicmarc.compare(["own.dl", "other-tool.csv"], "records.txt", by=["LDR/06"], params={}, facts={})
seen["compare"] = [
    *values(result.pairs[0], "both only_a only_b neither jaccard"),
    result.to_dict()["format_version"],
]

fixed = logicmarc.fix("records.txt", own, output="fixed.xml", unsafe=True, to="marcxml", changed_only=True)
seen["fixed"] = [
    [
        *values(changed, "file record id checks"),
        *map(str, [*changed.removed, *changed.added]),
        len(changed.fields),
    ]
    for changed in fixed
]
seen["fixes"] = [
    *values(fixed.summary, "records unreadable changed held_back incomplete"),
    len(fixed.notices),
]
seen["by check"] = dict(fixed.summary.fixes)
seen["pymarc"] = [fixed.changed[1].to_pymarc()["040"]["a"], len(pymarc.parse_xml_to_array("fixed.xml"))]

seen["refused"] = [
    refusal(RuleError, lambda: logicmarc.check("records.txt", RuleText("p(X) :- "))),
    refusal(InputError, lambda: logicmarc.check("missing.txt", own)),
]
print(json.dumps(seen))
