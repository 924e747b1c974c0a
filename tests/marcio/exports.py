"""Records as other systems export and show them. Nothing here escapes more than the system does."""

import json
import re

from tests.marcio.support import written


def marks(field, blank=" "):
    return (field.ind1 + field.ind2).replace("#", blank)


def tagged_json(records, text, ind):
    def member(field):
        if field.text is not None:
            return {"tag": field.tag, text: field.text}
        subfields = [{"code": code, text: value} for code, value in field.subfields]
        return {
            "tag": field.tag,
            f"{ind}1": marks(field)[0],
            f"{ind}2": marks(field)[1],
            "subfields": subfields,
        }

    return json.dumps([{"leader": r[0].text, "fields": list(map(member, r[1:]))} for r in records], indent=1)


def catmandu(records):
    def row(field):
        if field.text is not None:
            return [field.tag, None, None, "_", field.text]
        return [field.tag, *marks(field), *(part for subfield in field.subfields for part in subfield)]

    return "\n".join(json.dumps({"_id": "1", "record": list(map(row, record))}) for record in records)


def alma(records):
    def xml(record):
        return written([record], "marcxml").decode().replace("UTF-8", "UTF-16")

    return json.dumps({"bib": [{"mms_id": "1", "anies": [xml(r)]} for r in records], "total_record_count": 1})


def turbomarc(records):
    text = written(records, "marcxml").decode().replace("record>", "r>").replace("leader>", "l>")
    for name, letter, key in (
        ("controlfield", "c", "tag"),
        ("subfield", "s", "code"),
        ("datafield", "d", "tag"),
    ):
        element = rf'<{name}([^<>]*?) {key}="(\w+)"([^<>]*?)(?: />|>(.*?)</{name}>)'
        text = re.sub(element, rf"<{letter}\2\1\3>\4</{letter}\2>", text)
    return re.sub(r' ind(\d)="', r' i\1="', text)


def lines(control, start, subfield, before="", first_code=True):
    def line(field):
        if field.text is not None:
            return control.format(tag=field.tag, text=field.text)
        parts = [subfield.format(code=code, text=text) for code, text in field.subfields]
        if not first_code and field.subfields[0][0] == "a":
            parts[0] = field.subfields[0][1]
        text = "".join(parts)
        return start.format(tag=field.tag, marks=marks(field)) + (text if first_code else text.lstrip())

    return lambda records: "".join(before + "\n".join(map(line, record)) + "\n\n" for record in records)


_sirsi = lines(
    ".{tag}. |a{text}", ".{tag}. {marks}", "|{code}{text}", "*** DOCUMENT BOUNDARY ***\nFORM=MARC\n"
)
_yaz = lines("{tag} {text}", "{tag} {marks}", " ${code} {text}")

EXPORTS = {
    "melinda": lambda records: tagged_json(records, "value", "ind"),
    "vufind": lambda records: tagged_json(records, "data", "i"),
    "vufind-api": lambda records: alma(records).replace('"anies": [', '"fullRecord": ').replace('"]}', '"}'),
    "catmandu": catmandu,
    "alma": alma,
    "turbomarc": turbomarc,
    "sirsi": lambda records: re.sub(r"(?m)^\.LDR\..*", ".000. |aam i0n a", _sirsi(records)),
    "yaz": lambda records: re.sub("(?m)^LDR ", "", _yaz(records)),
    "pymarc": lines("={tag}  {text}", "={tag}  {marks}", "${code}{text}"),
    "aleph-opac": lines("{tag} \t{text}", "{tag}{marks} \t", "|{code} {text} "),
    "oclc": lines("{tag}    {text}", "{tag} {marks} ", " ǂ{code} {text}", first_code=False),
    "oclc-tab": lines("{tag}\t{text}", "{tag}\t{marks} ", " ǂ{code} {text}", first_code=False),
    "oclc-wide": lines("{tag} {text}", "{tag} {marks[0]} {marks[1]} ", " ǂ{code} {text}", first_code=False),
    "oclc-compact": lines("{tag}  {text}", "{tag}{marks}", " ǂ{code} {text}", first_code=False),
    "oclc-tabs": lines(
        "{tag}\t{text}", "{tag}\t{marks[0]}\t{marks[1]}\t", " ‡{code} {text}", first_code=False
    ),
}
