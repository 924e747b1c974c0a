"""From a draft to the record that is checked. Whatever holds for every form is decided here."""

import re
from collections import Counter
from collections.abc import Callable

from logicmarc.facts.field import BLANK, Field
from logicmarc.marcio import faults, limits
from logicmarc.marcio.decoding.twice import encoded_twice
from logicmarc.marcio.draft import Draft, HopelessRecordError
from logicmarc.marcio.faults import Fault, excerpt
from logicmarc.marcio.spelling import BLANKS, CONTROL_TAGS, LEADER_LENGTH, control_text, leader_text, nfc

# Decoders leave a lone surrogate for each byte that they cannot read.
_BAD_BYTE = re.compile("[\ud800-\udfff]")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")
_CODES = frozenset(map(chr, range(0x21, 0x7F)))
_INDICATORS = {code: code for code in _CODES} | dict.fromkeys([*BLANKS, ""], BLANK)
_MOST_FAULTS = 10
_SYSTEM_TAGS = {"INST": "Alma", "1003": "Symphony"}


def normalise(draft: Draft, *, needs_leader: bool = True, encoding_known: bool = True) -> list[Field] | None:
    """The record's fields, or None if it is unreadable. Then exactly one of the draft's faults says so."""
    if not draft.is_record:
        _shorten(draft)
        return None
    refusal = next((pair for pair in draft.faults if pair[0].check == "input-unreadable"), None)
    if refusal is None and len(draft.fields) > limits.RECORD_FIELDS:
        refusal = faults.MANY_FIELDS.fill(limit=limits.RECORD_FIELDS), 0
    lost = _faults_like(draft, faults.LOST_LINE)
    if refusal is None and lost and len(lost) > sum(bool(field.subfields) for field in draft.fields):
        refusal = faults.UNKNOWN_LAYOUT.fill(**dict(lost[0][0].message.values)), lost[0][1]
    if refusal is None and _is_unimarc(draft.fields):
        refusal = faults.UNIMARC_RECORD, 0
    try:
        fields = [] if refusal else _fields(draft)
    except HopelessRecordError as error:
        fields, refusal = [], (error.fault, 0)
    if refusal is None and len(fields) <= 1 and all(field.tag == "LDR" for field in fields):
        if any(fault == faults.CUT_RECORD for fault, _ in draft.faults):
            refusal = faults.CUT_TO_NOTHING, 0
        elif not fields or any(fault.severity == "error" for fault, _ in draft.faults):
            refusal = faults.NO_FIELDS, 0
    if refusal:
        draft.faults = [refusal]
        return None
    if fields[-1].tag != "LDR" and not any(map(_has_text, fields)):
        draft.faults.append((faults.NO_TEXT, 0))
    if needs_leader and fields[0].tag != "LDR":
        draft.faults.append((faults.NO_LEADER, 0))
    if not encoding_known:  # that is said once for the file
        draft.faults = [pair for pair in draft.faults if pair[0].check != "input-encoding"]
    _shorten(draft)
    return fields


def legible(text: str) -> str:
    return _BAD_BYTE.sub("\ufffd", text)


def _faults_like(draft: Draft, kind: Fault) -> list[tuple[Fault, int]]:
    return [pair for pair in draft.faults if pair[0].message.text == kind.message.text]


def _has_text(field: Field) -> bool:
    return field.tag != "LDR" and bool(
        (field.text or "").strip() or any(t.strip() for _, t in field.subfields)
    )


def _shorten(draft: Draft) -> None:
    draft.faults = sorted(
        dict.fromkeys(draft.faults), key=lambda pair: (pair[0].severity != "error", pair[1])
    )
    if later := set(_faults_like(draft, faults.ENCODED_TWICE)[1:]):  # the first field stands for the record
        draft.faults = [pair for pair in draft.faults if pair not in later]
    if rest := draft.faults[_MOST_FAULTS:]:
        draft.faults[_MOST_FAULTS:] = [(faults.MORE_FAULTS.fill(count=len(rest)), rest[0][1])]


def _is_unimarc(fields: list[Field]) -> bool:
    """UNIMARC has its title in 200 and coded data in 100, and has neither 008 nor 245."""
    tags = {field.tag: field for field in fields}
    if "200" not in tags or "008" in tags or "245" in tags:
        return False
    coded = "100" in tags and re.match(r"[\d -]{8}[a-z|]", dict(tags["100"].subfields).get("a", ""))
    leader = tags["LDR"].text if "LDR" in tags else None
    return bool(coded or "101" in tags or "801" in tags or (leader or "").rstrip(BLANKS).endswith("450"))


def _fields(draft: Draft) -> list[Field]:
    first = next((field.text for field in draft.fields if field.tag == "LDR" and field.text), "")
    material = leader_text(first)[6:7]
    leader: list[Field] = []
    others: list[Field] = []
    place = 0
    seen: Counter[str] = Counter()

    def report(fault: Fault) -> None:
        if fault.tag:
            seen.update(field.tag for field in others[seen.total() :])
            fault = fault._replace(occurrence=seen[fault.tag] + 1)
        draft.report(fault, place)

    for field, place in zip(draft.fields, draft.places, strict=True):  # noqa: B007
        tag, text = field.tag, field.text
        if not (len(tag) == 3 and tag.isascii() and tag.isalnum()):
            if tag in _SYSTEM_TAGS:
                draft.remarks.append(faults.SYSTEM_FIELD.fill(tag=tag, system=_SYSTEM_TAGS[tag]))
            else:
                report(faults.BAD_TAG.fill(tag=excerpt(tag)))
            continue
        if text is None and tag in CONTROL_TAGS:
            if len(field.subfields) > 1:
                report(faults.CONTROL_WITH_SUBFIELDS.fill(tag=tag))
                continue
            text = "".join(own for _, own in field.subfields)
            if field.subfields:
                report(faults.CONTROL_AS_DATA.fill(tag=tag))
        if text is None:
            others.append(_data_field(field, report))
        elif tag != "LDR":
            if tag.isdigit() and "010" <= tag < "900":
                report(faults.DATA_AS_CONTROL.fill(tag=tag))
            others.append(Field(tag, control_text(tag, _checked(tag, text, report), material)))
        elif leader:
            if leader_text(text) != leader[0].text:
                report(faults.SECOND_LEADER)
        elif text.strip():
            text = leader_text(_checked(tag, text, report))
            leader.append(Field(tag, text))
            if len(text) != LEADER_LENGTH:
                report(faults.ODD_LEADER.fill(length=len(text)))
    return leader + others


def _data_field(field: Field, report: Callable[[Fault], None]) -> Field:
    tag = field.tag
    subfields = []
    for code, text in field.subfields:
        if code not in _CODES:
            report(faults.BAD_CODE.fill(tag=tag, code=excerpt(code)))
            if not code and not text:
                continue
            code = legible(nfc(code)) or " "
        is_plain = text.isascii() and text.isprintable()
        subfields.append((code, text if is_plain else nfc(_checked(tag, text, report))))
    marks = field.ind1 or "", field.ind2 or ""
    ind1, ind2 = _INDICATORS.get(marks[0]), _INDICATORS.get(marks[1])
    if ind1 is None or ind2 is None:
        ind1, ind2 = (_INDICATORS.get(mark.strip()) or legible(mark.strip()[0]) for mark in marks)
        if not all(mark.strip() in _INDICATORS for mark in marks):
            report(faults.BAD_INDICATORS.fill(tag=tag, text=excerpt("".join(marks))))
    return Field(tag, None, ind1, ind2, tuple(subfields))


def _checked(tag: str, text: str, report: Callable[[Fault], None]) -> str:
    if twice := encoded_twice(text):
        report(faults.ENCODED_TWICE.fill(text=excerpt(twice[0]), meant=excerpt(twice[1]))._replace(tag=tag))
    if text.isprintable():
        return text
    if control := _CONTROL.search(text):
        character = f"U+{ord(control[0]):04X}"
        report(faults.CONTROL_CHARACTER.fill(tag=tag, character=character)._replace(tag=tag))
    if bad := _BAD_BYTE.search(text):
        start = max(bad.start() - 20, 0)
        quoted = excerpt(f"{tag} {'…' if start else ''}{text[start : bad.end() + 20]}")
        report(faults.BAD_BYTE.fill(text=quoted)._replace(tag=tag))
        return legible(text)
    return text
