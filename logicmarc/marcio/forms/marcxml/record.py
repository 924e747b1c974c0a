"""The fields of one XML record, mended where they are not well formed."""

import re
from typing import Any

from lxml import etree

from logicmarc.facts.field import Field
from logicmarc.marcio import faults, limits
from logicmarc.marcio.decoding.decoder import decode
from logicmarc.marcio.draft import Draft, is_control
from logicmarc.marcio.faults import Fault, excerpt
from logicmarc.marcio.forms.marcxml.text import REFERENCE, code_point, is_allowed, unescaped, unwrapped

_NAME = r"[A-Za-z_][\w.-]*+"
_TO_MEND = re.compile(
    rf"(?P<kept><!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)|<\?[^<>]*\?>)"
    rf"|(?P<slash></?)(?:{_NAME}:)?(?P<tag>{_NAME}(?:\s[^<>=]*+=[^<>]*+|\s*+/?)>)"
    rf"|(?P<reference>{REFERENCE})|&(?:#?\w{{1,30}};)?|<|\]\]>",
    re.DOTALL,
)
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LENGTHS = {"LDR": 24, "006": 18, "008": 40}
_FIELDS = ("leader", "controlfield", "fixfield", "datafield", "varfield")
_OAI_HEADER = ("header", "identifier", "datestamp", "setSpec")  # some servers put it inside the record
_WHOLE_FIELDS = re.compile(rf"(?s).*</(?:{_NAME}:)?(?:{'|'.join(_FIELDS)})\s*>")


class _Mender:
    """Makes the text of a record fit for the parser, and reports each change that it needs."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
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
        if not "\ud800" <= match[0] <= "\udfff":
            self._report(faults.XML_CONTROL.fill(character=f"U+{ord(match[0]):04X}"), match)
            return ""
        before = match.string[max(match.start() - 20, 0) : match.start()].rpartition(">")[2]
        after = match.string[match.start() : match.end() + 20].partition("<")[0]
        self._report(faults.BAD_BYTE.fill(text=excerpt(before + after)), match)
        return "\ufffd"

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
        if match[0] != "]]>":
            self._report(faults.BARE_MARKUP.fill(text=match[0]), match)
        return match[0].replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def read_record(raw: bytes, encoding: str) -> Draft:
    """`raw` is what stands between the record's own tags."""
    draft = Draft()
    text = decode(raw, encoding)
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
        root = etree.fromstring(f"<record>{_Mender(draft).mend(text)}</record>".encode(), parser)
    except etree.XMLSyntaxError:
        root = None
    errors = [error for error in parser.error_log if error.level_name == "FATAL"]
    if any("depth" in error.message for error in errors):
        return Draft().report(faults.DEEP_RECORD.fill(limit=limits.NESTING))
    if errors:
        cause = re.sub(r" line \d+", "", errors[0].message)
        draft.report(faults.BAD_XML.fill(cause=excerpt(cause)), max(errors[0].line - 1, 0))
    if root is not None:
        _add_fields(draft, root)
    return draft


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
    if name in _FIELDS[:3] or (is_control(tag) and not len(element) and own_text.strip()):
        draft.add(Field(tag, _control_text(tag, own_text if nested else _text(element))), place)
    else:
        subfields = []
        if own_text.strip():
            subfields.append(("a", unwrapped(own_text)))
            draft.report(faults.NO_FIRST_CODE.fill(tag=excerpt(tag), text=excerpt(own_text)), place)
        for child in element:
            if _name(child) == "subfield":
                subfields += _subfields(child, nested)
            elif _name(child) not in _FIELDS:
                _stray(draft, _text(child), child)
            _stray(draft, child.tail, child)
        draft.add(Field(tag, None, get("ind1", get("i1")), get("ind2", get("i2")), tuple(subfields)), place)
    for child in nested:
        _add_field(draft, child)


def _subfields(element: Any, nested: list[Any]) -> list[tuple[str, str]]:
    """One subfield, or several where a missing end tag has put the later ones inside it."""
    inner = [child for child in element if _name(child) in ("subfield", *_FIELDS)]
    text = element.text or "" if inner else _text(element)
    subfields = [(element.get("code", element.get("label", "")), unwrapped(text))]
    for child in inner:
        if _name(child) == "subfield":
            subfields += _subfields(child, nested)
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
