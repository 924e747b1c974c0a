"""The fields of one XML record, mended where they are not well formed."""

import re
from typing import Any

from lxml import etree

from logicmarc.causes import translated
from logicmarc.facts.field import Field
from logicmarc.marcio import faults, limits
from logicmarc.marcio.decoding import marc8
from logicmarc.marcio.decoding.decoder import decode
from logicmarc.marcio.draft import Draft, is_control
from logicmarc.marcio.faults import Fault, excerpt
from logicmarc.marcio.forms.marcxml.text import (
    FOLD_MARKS,
    REFERENCE,
    code_point,
    is_allowed,
    unescaped,
    unwrapped,
)

_NAME = r"[A-Za-z_][\w.-]*+"
_TO_MEND = re.compile(
    rf"(?P<kept><!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)|<\?[^<>]*\?>)"
    rf"|(?P<slash></?)(?:{_NAME}:)?(?P<tag>{_NAME}(?:\s[^<>=]*+=[^<>]*+|\s*+/?)>)"
    rf"|(?P<reference>{REFERENCE})|&(?:#?\w{{1,30}};)?|<|\]\]>",
    re.DOTALL,
)
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_BAD_BYTE = "\ufdd0"  # carries one through the parser, so that it is reported at its field
_FOLD_MARK = re.compile(
    rf"(?m)(?:^|(?<=>))[ \t]*[{FOLD_MARKS}](?=\s*<[A-Za-z_][^<>]*>\s*[{FOLD_MARKS}]?\s*<[A-Za-z_])"
)
_KNOWN_ATTRIBUTES = {"tag", "id", "ind1", "ind2", "i1", "i2", "code", "label"}
_LENGTHS = {"LDR": 24, "006": 18, "008": 40}
_FIELDS = ("leader", "controlfield", "fixfield", "datafield", "varfield")
_OAI_HEADER = ("header", "identifier", "datestamp", "setSpec")  # some servers put it inside the record
_WHOLE_FIELDS = re.compile(rf"(?s).*</(?:{_NAME}:)?(?:{'|'.join(_FIELDS)})\s*>")


class _Mender:
    """Makes the text of a record fit for the parser, and reports each change that it needs."""

    def __init__(self, draft: Draft, is_copy: bool) -> None:
        self._draft, self._is_copy = draft, is_copy
        self._line = self._counted = 0

    def mend(self, text: str) -> str:
        text = _FORBIDDEN.sub(self._character, text)
        self._line = self._counted = 0
        return _TO_MEND.sub(self._markup, text)

    def _report(self, fault: Fault, match: re.Match[str]) -> None:
        self._line += match.string.count("\n", self._counted, match.start())
        self._counted = match.start()
        self._draft.report(fault, self._line)

    def _character(self, match: re.Match[str]) -> str:
        if "\ud800" <= match[0] <= "\udfff":
            return _BAD_BYTE
        self._report(faults.XML_CONTROL.fill(character=f"U+{ord(match[0]):04X}"), match)
        return ""

    def _markup(self, match: re.Match[str]) -> str:
        if match["tag"]:
            return match["slash"] + match["tag"]  # without the prefix, which may be declared elsewhere
        if match["kept"]:
            return match[0]
        if match["reference"]:
            code = code_point(match[0][1:-1])
            if is_allowed(code):
                return match[0]
            self._report(faults.XML_CONTROL.fill(character=f"U+{code:04X}"), match)
            return ""
        if match[0] != "]]>" and not self._is_copy:  # a browser shows text without escapes
            self._report(faults.BARE_MARKUP.fill(text=match[0]), match)
        return match[0].replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def read_record(raw: bytes, encoding: str, is_copy: bool) -> Draft:
    """`raw` is what stands between the record's own tags. `is_copy` says that it comes from a browser's view."""
    draft = Draft()
    text = decode(raw, encoding)
    if is_copy:
        text = _FOLD_MARK.sub("", text)
    if coded := re.match(rf"<(?:{_NAME}:)?oai_marc\s[^<>]*>", text):
        text = "\n" * coded[0].count("\n") + text[coded.end() :]
    if packed := re.search(r"recordData>\s*&lt;", text):  # SRU may send a record as escaped text
        text = unescaped(text[packed.end() - 4 :].partition("<")[0])
        text = re.sub(rf"<\?xml[^<>]*>|</?(?:{_NAME}:)?record\b[^<>]*>", "", text)
    # Half a field at the end of a cut record would be checked as if it were whole.
    if not text.rstrip().endswith(("/>", "field>", "leader>")) and (whole := _WHOLE_FIELDS.match(text)):
        rest = text[whole.end() :]
        if re.search(r"field\b|<[^>]*$", rest):
            text = whole[0]
            draft.report(faults.CUT_RECORD)
        elif re.fullmatch(r"(?:\s*</[^<>]*>)*+\s*", rest):  # the envelope's, where the record has no end tag
            text = whole[0]
    parser = etree.XMLParser(
        recover=True, resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(f"<record>{_Mender(draft, is_copy).mend(text)}</record>".encode(), parser)
    except etree.XMLSyntaxError:
        root = None
    errors = [error for error in parser.error_log if error.level_name == "FATAL"]
    if any("depth" in error.message for error in errors):
        return Draft().report(faults.DEEP_RECORD.fill(limit=limits.NESTING))
    if errors:
        cause = re.sub(r" line \d+", "", errors[0].message)
        draft.report(faults.BAD_XML.fill(cause=faults.brief(translated(cause))), max(errors[0].line - 1, 0))
    if root is not None:
        try:
            _add_fields(draft, root)
        except UnicodeDecodeError:  # in broken markup the parser lets a reference such as &#xD800; through
            draft.refuse(text)
    if coded and all(field.tag != "LDR" for field in draft.fields):
        draft.add(Field("LDR", _leader(coded[0])))
    if bad := re.search("[\ud800-\udfff]", text):
        _restore_bad_bytes(draft, text, bad.start())
    if is_copy:
        _drop_squeezed(draft)
    return draft


def _leader(start_tag: str) -> str:
    """OAI's own `oai_marc` has the codes of the leader as attributes."""
    codes = dict(re.findall(r"""(\w+)\s*=\s*["'](\w)["']""", start_tag))
    front = "".join(codes.get(name, " ") for name in ("status", "type", "level", "ctlType", "charEnc"))
    back = "".join(codes.get(name, " ") for name in ("encLvl", "catForm", "lrRqrd"))
    return f"00000{front}2200000{back}4500"


def _restore_bad_bytes(draft: Draft, text: str, first: int) -> None:
    def restored(field: Field) -> Field:
        subfields = tuple((code, own.replace(_BAD_BYTE, marc8.BAD)) for code, own in field.subfields)
        return field._replace(
            text=field.text and field.text.replace(_BAD_BYTE, marc8.BAD), subfields=subfields
        )

    before = draft.fields
    draft.fields = list(map(restored, before))
    if draft.fields == before:  # it stands in no field's text
        quoted = excerpt(text[max(first - 20, 0) : first + 20])
        draft.report(faults.BAD_BYTE.fill(text=quoted), text.count("\n", 0, first))


def _drop_squeezed(draft: Draft) -> None:
    """A browser shows a run of blanks as one, which shifts every position after it."""
    found = list(zip(draft.fields, draft.places, strict=True))
    draft.fields, draft.places = [], []
    for field, place in found:
        text = field.text or ""
        if (
            field.tag in ("006", "008")
            and len(text) < _LENGTHS[field.tag]
            and " " in text
            and "  " not in text
        ):
            draft.report(faults.SQUEEZED.fill(tag=field.tag), place)
        else:
            draft.add(field, place)


def _name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def _place(element: Any) -> int:
    return int(element.sourceline or 1) - 1


def _stray(draft: Draft, text: str | None, element: Any) -> None:
    if text and text.strip():
        draft.report(faults.STRAY_TEXT.fill(text=excerpt(text)), _place(element))


def _text(element: Any) -> str:
    return "".join(element.itertext()) if len(element) else element.text or ""


def _add_fields(draft: Draft, parent: Any) -> None:
    _stray(draft, parent.text, parent)
    for element in parent:
        if _name(element) in _FIELDS:
            _add_field(draft, element)
        elif _name(element) not in _OAI_HEADER:
            _add_fields(draft, element)
        _stray(draft, element.tail, element)


def _add_field(draft: Draft, element: Any) -> None:
    name, get, place = _name(element), element.get, _place(element)
    tag = "LDR" if name == "leader" else get("tag", get("id", "")).strip()
    tag = "LDR" if tag == "000" else tag.zfill(3) if tag.isdigit() else tag
    own_text = element.text or ""
    nested = [child for child in element if _name(child) in _FIELDS]  # after a missing end tag
    has_subfields = any(_name(child) == "subfield" for child in element)
    if (name in _FIELDS[:3] and not has_subfields) or (
        is_control(tag) and not len(element) and own_text.strip()
    ):
        text = _control_text(tag, own_text if nested else _text(element))
        if (name == "fixfield" or tag == "008") and len(text) > 1 and text[0] == text[-1] == '"':
            text = text[1:-1]  # as the schema of `oai_marc` asks
        _check_attributes(draft, element, bool(text))
        draft.add(Field(tag, text), place)
        for child in nested:
            _stray(draft, child.tail, child)
    else:
        subfields = []
        if own_text.strip():
            subfields.append(("a", unwrapped(own_text)))
            draft.report(faults.NO_FIRST_CODE.fill(tag=excerpt(tag), text=excerpt(own_text)), place)
        for child in element:
            if _name(child) == "subfield":
                subfields += _subfields(draft, child, nested)
            elif _name(child) not in _FIELDS:
                _stray(draft, _text(child), child)
            _stray(draft, child.tail, child)
        ind1, ind2 = get("ind1", get("i1")), get("ind2", get("i2"))
        _check_attributes(draft, element, None not in (ind1, ind2))
        draft.add(Field(tag, None, ind1, ind2, tuple(subfields)), place)
    for child in nested:
        _add_field(draft, child)


def _check_attributes(draft: Draft, element: Any, is_complete: bool) -> None:
    """An unknown attribute may hold what the element lacks. Otherwise only further indicators are data."""
    for name, value in element.items():
        if name not in _KNOWN_ATTRIBUTES and name[0] != "{" and ":" not in name and value.strip():
            if not is_complete:
                draft.refuse(f'{name}="{value}"', _place(element))
            elif re.fullmatch(r"ind\d", name):
                _stray(draft, f'{name}="{value}"', element)


def _subfields(draft: Draft, element: Any, nested: list[Any]) -> list[tuple[str, str]]:
    """One subfield, or several where a missing end tag has put the later ones inside it."""
    inner = [child for child in element if _name(child) in ("subfield", *_FIELDS)]
    text = element.text or "" if inner else _text(element)
    if not text:
        _check_attributes(draft, element, False)
    code = element.get("code", element.get("label", ""))
    subfields = [(code[1] if len(code) == 2 and code[0] == "$" else code, unwrapped(text))]
    for child in element if inner else ():
        _stray(draft, child.tail if child in inner else _text(child) + (child.tail or ""), child)
    for child in inner:
        if _name(child) == "subfield":
            subfields += _subfields(draft, child, nested)
        else:
            nested.append(child)
    return subfields


def _control_text(tag: str, text: str) -> str:
    """Blanks count in a field of fixed length, so unwrapping must keep that length where it can."""
    if "\n" not in text or tag not in _LENGTHS:
        return unwrapped(text)
    inner = text.lstrip() if not text.partition("\n")[0].strip() else text
    if not inner.rpartition("\n")[2].strip():
        inner = inner.rpartition("\n")[0]
    for candidate in (inner.replace("\n", " "), inner.replace("\n", ""), re.sub(r"\n[ \t]*", " ", inner)):
        if len(candidate) == _LENGTHS[tag]:
            return candidate
    return unwrapped(text)
