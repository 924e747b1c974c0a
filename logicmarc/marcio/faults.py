"""Everything that the readers can say about their input."""

from typing import Literal, NamedTuple

from logicmarc.causes import translated
from logicmarc.facts.batch import Problem
from logicmarc.marcio import limits
from logicmarc.wording import Phrase

INPUT_CHECKS: dict[str, Phrase] = {
    "input-file": Phrase(
        "A file must hold MARC 21 records, and not a server's error reply, and be readable to its end."
    ),
    "input-unreadable": Phrase("A record must be readable, or it cannot be checked."),
    "input-damaged": Phrase(
        "A record must arrive undamaged. Of a damaged one, only what can be recovered is checked."
    ),
    "input-encoding": Phrase(
        "The encoding should be clear without guessing, every byte valid in it, and no text encoded twice."
    ),
    "input-leader": Phrase("A record should have a leader of 24 characters."),
    "input-reply": Phrase("A server's reply should have records, and be the whole of the result."),
    "input-layout": Phrase(
        "An export should have no dollar sign that can be read in two ways, and no field that MARC 21 cannot hold."
    ),
}

_LONGEST_QUOTE = 60
_AT = {"byte": Phrase("Byte {number}: {message}"), "line": Phrase("Line {number}: {message}")}


class Fault(NamedTuple):
    check: str
    severity: Literal["error", "warning", "note"]
    message: Phrase
    tag: str | None = None
    occurrence: int | None = None

    def problem(self, file: str, r: int = 0) -> Problem:
        """As said of the file as a whole."""
        return Problem(
            self.check, self.severity, self.message, file, None, r, tag=self.tag, occurrence=self.occurrence
        )

    def fill(self, **values: object) -> "Fault":
        return self._replace(message=self.message.fill(**values))

    def at(self, unit: Literal["byte", "line"], number: int) -> "Fault":
        return self._replace(message=_AT[unit].fill(number=number, message=self.message))


def excerpt(text: str | bytes, length: int = _LONGEST_QUOTE) -> str:
    """The start of a text from the input, fit to be quoted."""
    if isinstance(text, bytes):
        text = text[: 4 * length].decode(errors="replace")
    text = " ".join(text.strip()[: 4 * length].split())
    text = "".join(character if character.isprintable() else "\ufffd" for character in text)
    return text if len(text) <= length else text[:length] + "…"


def brief(cause: Phrase) -> Phrase | str:
    """What a library says may quote the input, at any length."""
    if cause.own is not None:
        return excerpt(cause.text)
    return cause._replace(values=tuple((name, excerpt(str(value))) for name, value in cause.values))


def _file(message: Phrase) -> Fault:
    return Fault("input-file", "error", message)


def _unreadable(message: Phrase) -> Fault:
    return Fault("input-unreadable", "error", message)


def _lost(message: Phrase) -> Fault:
    return Fault("input-damaged", "error", message)


def _mended(message: Phrase) -> Fault:
    return Fault("input-damaged", "warning", message)


def _encoding(severity: Literal["warning", "note"], message: Phrase) -> Fault:
    return Fault("input-encoding", severity, message)


EMPTY_FILE = _file(Phrase("The file is empty."))
EMPTY_FOLDER = _file(Phrase("The folder or archive holds no files."))
NO_RECORDS = _file(Phrase("The file holds no MARC records."))
NOT_MARC = _file(Phrase("The file is not MARC in any known form. It begins “{text}”."))
OFFICE_DOCUMENT = _file(Phrase("The file is an office document, not MARC. Save the records as plain text."))
UNIMARC_FILE = _file(Phrase("The file is UNIMARC, not MARC 21, and was not checked. Convert it first."))
SERVER_ERROR = _file(Phrase("The file is an error reply from an {protocol} server: “{text}”."))
CUT_FILE = _file(Phrase("The file is cut off: its closing {end} is missing, and records may be too."))
BROKEN_STREAM = _file(Phrase("The file cannot be read to its end ({cause})."))
DEEP_ARCHIVE = _file(Phrase("Archives are nested more than {limit} deep. Unpack the file first."))
ENDLESS_RECORD = _file(Phrase("No record ends within {limit} MB, so the rest of the file was not read."))
HOPELESS_FILE = _file(
    Phrase("The file is too damaged to read on: it has more than {limit} faults within a few megabytes.")
)

HOPELESS_RECORD = _unreadable(Phrase("The record has more than the limit of {limit} faults."))
UNIMARC_RECORD = _unreadable(Phrase("The record is UNIMARC, not MARC 21, and was not checked."))
NO_FIELDS = _unreadable(Phrase("No MARC field can be read in the record."))
CUT_TO_NOTHING = _unreadable(Phrase("The record is cut off before the end of its first field."))
BAD_JSON = _unreadable(Phrase("The record is not valid JSON ({cause})."))
NOT_FROM_PYMARC = _unreadable(Phrase("pymarc could not read the record."))
LARGE_RECORD = _unreadable(Phrase("The record is larger than the limit of {limit} MB."))
LONG_LINE = _unreadable(Phrase("The record has a line longer than the limit of {limit} MB."))
MANY_FIELDS = _unreadable(Phrase("The record has more than the limit of {limit} fields."))
DEEP_RECORD = _unreadable(Phrase("The record is nested deeper than the limit of {limit} levels."))
UNKNOWN_LAYOUT = _unreadable(
    Phrase("The record's layout is only partly understood, at “{text}”. Export it as MARCXML or ISO 2709.")
)
SERVER_DIAGNOSTIC = _unreadable(Phrase("The server sent a diagnostic in place of the record: “{text}”."))

CUT_RECORD = _lost(Phrase("The record is cut off. Only the fields before the cut were checked."))
LOST_FIELDS = _lost(
    Phrase("The directory is broken and some fields cannot be found. The others were checked.")
)
BAD_XML = _lost(Phrase("The XML is not well formed ({cause}). What could be read was checked."))
BAD_TAG = _lost(Phrase("A field with the invalid tag “{tag}” was left out."))
LOST_LINE = _lost(Phrase("“{text}” looks like a field but cannot be read, and was left out."))
NO_TEXT = _lost(Phrase("The record has fields, but none of them has any text."))
CONTROL_WITH_SUBFIELDS = _lost(
    Phrase("Control field {tag} is split into subfields, so its positions are unknown. It was left out.")
)
SQUEEZED = _lost(
    Phrase("The browser has squeezed the blanks of field {tag}, which was left out. Save the page as a file.")
)
CONTROL_AS_DATA = _mended(Phrase("Control field {tag} is written with a subfield, whose text was read."))
DATA_AS_CONTROL = _mended(
    Phrase("Field {tag} is written as a control field, without indicators or subfields.")
)
STRAY_TEXT = _mended(Phrase("“{text}” is not part of any field or subfield and was left out."))
WRONG_LENGTH = _mended(
    Phrase("The leader gives the record's length as “{stated}”, but it is {actual} bytes.")
)
WRONG_BASE = _mended(Phrase("The leader gives the base address of data as “{stated}”, but it is {actual}."))
WRONG_DIRECTORY = _mended(
    Phrase("The directory does not match the data. The fields were found by their terminators.")
)
NO_TERMINATOR = _mended(Phrase("The record terminator is missing."))
NO_START_TAG = _mended(Phrase("The record has no start tag."))
BARE_MARKUP = _mended(Phrase("“{text}” is not valid in XML and was read as plain text."))
XML_CONTROL = _mended(Phrase("The character {character} is not allowed in XML and was left out."))
CONTROL_CHARACTER = _mended(Phrase("Field {tag} holds the control character {character}."))
BAD_INDICATORS = _mended(Phrase("Field {tag} has “{text}” in place of two indicators."))
NO_FIRST_CODE = _mended(Phrase("Field {tag} has text outside any subfield, which was read as $a: “{text}”."))
BAD_CODE = _mended(Phrase("Field {tag} has a subfield with the missing or invalid code “{code}”."))
SECOND_LEADER = _mended(Phrase("A second leader was left out."))
MORE_FAULTS = _mended(Phrase("The record has more damage of this sort ({count} more)."))

GUESSED_ENCODING = _encoding(
    "note",
    Phrase("The text was read as {encoding}, a guess from its bytes. If letters look wrong, use --encoding."),
)
UNKNOWN_ENCODING = _encoding(
    "warning", Phrase("The encoding cannot be told, so some letters are wrong. Name it with --encoding.")
)
BAD_BYTE = _encoding(
    "warning",
    Phrase(
        "“{text}” has a byte that is not valid in the encoding, shown as \ufffd. "
        "Correct it, or name another encoding with --encoding."
    ),
)
DOUBTFUL_ENCODING = _encoding(
    "warning",
    Phrase(
        "The text was read as MARC-8, as declared, but one byte looks like {encoding}. If so, use --encoding."
    ),
)
ENCODED_TWICE = _encoding(
    "warning",
    Phrase("“{text}” looks like “{meant}” encoded twice in UTF-8. Export or convert the record anew."),
)

EMPTY_REPLY = Fault("input-reply", "note", Phrase("The {protocol} server found no records."))
MORE_FOLLOWS = Fault(
    "input-reply",
    "note",
    Phrase("The {protocol} reply is only a part of the result: more follows at “{text}”."),
)
SIGN_AS_TEXT = Fault(
    "input-layout",
    "note",
    Phrase("In field {tag}, “{text}” was read as text, not as the start of a subfield."),
)
SYSTEM_FIELD = Fault(
    "input-layout",
    "note",
    Phrase("The fields {tag}, which {system} adds and MARC 21 cannot hold, were left out."),
)

NO_LEADER = Fault("input-leader", "note", Phrase("The record has no leader."))
ODD_LEADER = Fault(
    "input-leader",
    "note",
    Phrase("The leader's length is {length}, not 24, so its positions may be shifted."),
)


def bad_json(error: Exception) -> Fault:
    if isinstance(error, RecursionError):
        return DEEP_RECORD.fill(limit=limits.NESTING)
    cause = str(getattr(error, "msg", "a number is too long"))
    return BAD_JSON.fill(cause=translated(cause))
