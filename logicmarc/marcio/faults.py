"""Everything that the readers can say about their input."""

from typing import Literal, NamedTuple

from logicmarc.wording import Phrase

INPUT_CHECKS: dict[str, Phrase] = {
    "input-file": Phrase(
        "A file is empty, is not MARC 21, holds a server's error reply or cannot be read to its end.",
        "Soubor je prázdný, není v MARC 21, obsahuje chybovou odpověď serveru nebo jej nelze dočíst.",
    ),
    "input-unreadable": Phrase(
        "A record cannot be read and was not checked.", "Záznam nelze přečíst, a nebyl proto zkontrolován."
    ),
    "input-damaged": Phrase(
        "The input is damaged. What could be recovered was checked.",
        "Vstup je poškozený. Co se podařilo obnovit, bylo zkontrolováno.",
    ),
    "input-encoding": Phrase(
        "The encoding was guessed or cannot be told, or a byte is not valid in it.",
        "Kódování bylo odhadnuto, nelze je určit, nebo mu některý bajt neodpovídá.",
    ),
    "input-leader": Phrase(
        "A record's leader is missing or does not have 24 characters.",
        "Návěští záznamu chybí nebo nemá 24 znaků.",
    ),
}

_LONGEST_QUOTE = 60


class Fault(NamedTuple):
    check: str
    severity: Literal["error", "warning", "note"]
    message: Phrase

    def fill(self, **values: object) -> "Fault":
        return self._replace(message=self.message.fill(**values))

    def at(self, unit: Literal["byte", "line"], number: int) -> "Fault":
        en, cs = ("Byte", "Bajt") if unit == "byte" else ("Line", "Řádek")
        text = self.message
        return self._replace(message=Phrase(f"{en} {number}: {text.en}", f"{cs} {number}: {text.cs}"))


def excerpt(text: str | bytes) -> str:
    """The start of a text from the input, fit to be quoted."""
    if isinstance(text, bytes):
        text = text[: 4 * _LONGEST_QUOTE].decode(errors="replace")
    text = " ".join(text.strip()[: 4 * _LONGEST_QUOTE].split())
    text = "".join(character if character.isprintable() else "\ufffd" for character in text)
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…"


def _file(en: str, cs: str) -> Fault:
    return Fault("input-file", "error", Phrase(en, cs))


def _unreadable(en: str, cs: str) -> Fault:
    return Fault("input-unreadable", "error", Phrase(en, cs))


def _lost(en: str, cs: str) -> Fault:
    return Fault("input-damaged", "error", Phrase(en, cs))


def _mended(en: str, cs: str) -> Fault:
    return Fault("input-damaged", "warning", Phrase(en, cs))


def _encoding(severity: Literal["warning", "note"], en: str, cs: str) -> Fault:
    return Fault("input-encoding", severity, Phrase(en, cs))


EMPTY_FILE = _file("The file is empty.", "Soubor je prázdný.")
EMPTY_FOLDER = _file("The folder or archive holds no files.", "Složka či archiv neobsahuje žádné soubory.")
NO_RECORDS = _file("The file holds no MARC records.", "Soubor neobsahuje žádné záznamy MARC.")
NOT_MARC = _file(
    "The file is not MARC in any known form. It begins “{text}”.",
    "Soubor není MARC v žádné známé podobě. Začíná „{text}“.",
)
OFFICE_DOCUMENT = _file(
    "The file is an office document, not MARC. Save the records as plain text.",
    "Soubor je kancelářský dokument, nikoli MARC. Uložte záznamy jako prostý text.",
)
UNIMARC_FILE = _file(
    "The file is UNIMARC, not MARC 21, and was not checked. Convert it first.",
    "Soubor je ve formátu UNIMARC, nikoli MARC 21, a nebyl zkontrolován. Nejprve jej převeďte.",
)
SERVER_ERROR = _file(
    "The file is an error reply from an {protocol} server: “{text}”.",
    "Soubor je chybová odpověď serveru {protocol}: „{text}“.",
)
CUT_FILE = _file(
    "The file is cut off: its closing {end} is missing, and records may be too.",
    "Soubor je useknutý: chybí závěrečné {end} a mohou chybět i záznamy.",
)
BROKEN_STREAM = _file("The file cannot be read to its end ({cause}).", "Soubor nelze dočíst ({cause}).")
DEEP_ARCHIVE = _file(
    "Archives are nested more than {limit} deep. Unpack the file first.",
    "Archivy jsou vnořeny do více než {limit} úrovní. Soubor nejprve rozbalte.",
)
ENDLESS_RECORD = _file(
    "No record ends within {limit} MB, so the rest of the file was not read.",
    "Ani po {limit} MB záznam nekončí, zbytek souboru proto nebyl přečten.",
)
HOPELESS_FILE = _file(
    "The file is too damaged to read on: it has more than {limit} faults within a few megabytes.",
    "Soubor je příliš poškozený na další čtení: v několika megabajtech má více než {limit} chyb.",
)

HOPELESS_RECORD = _unreadable(
    "The record has more than the limit of {limit} faults.",
    "Záznam má více než povolených {limit} poškození.",
)
UNIMARC_RECORD = _unreadable(
    "The record is UNIMARC, not MARC 21, and was not checked.",
    "Záznam je ve formátu UNIMARC, nikoli MARC 21, a nebyl zkontrolován.",
)
NO_FIELDS = _unreadable(
    "No MARC field can be read in the record.", "V záznamu nelze přečíst žádné pole MARC."
)
CUT_TO_NOTHING = _unreadable(
    "The record is cut off before the end of its first field.", "Záznam je useknutý před koncem prvního pole."
)
BAD_JSON = _unreadable("The record is not valid JSON ({cause}).", "Záznam není platný JSON ({cause}).")
NOT_FROM_PYMARC = _unreadable("pymarc could not read the record.", "Knihovna pymarc záznam nepřečetla.")
LARGE_RECORD = _unreadable(
    "The record is larger than the limit of {limit} MB.", "Záznam je větší než povolených {limit} MB."
)
LONG_LINE = _unreadable(
    "The record has a line longer than the limit of {limit} MB.",
    "Záznam obsahuje řádek delší než povolený {limit} MB.",
)
MANY_FIELDS = _unreadable(
    "The record has more than the limit of {limit} fields.", "Záznam má více než povolených {limit} polí."
)
DEEP_RECORD = _unreadable(
    "The record is nested deeper than the limit of {limit} levels.",
    "Záznam je vnořen hlouběji než do povolených {limit} úrovní.",
)

CUT_RECORD = _lost(
    "The record is cut off. Only the fields before the cut were checked.",
    "Záznam je useknutý. Zkontrolována byla jen pole před místem přerušení.",
)
LOST_FIELDS = _lost(
    "The directory is broken and some fields cannot be found. The others were checked.",
    "Adresář záznamu je poškozený a některá pole nelze najít. Ostatní byla zkontrolována.",
)
BAD_XML = _lost(
    "The XML is not well formed ({cause}). What could be read was checked.",
    "XML není správně utvořené ({cause}). Co šlo přečíst, bylo zkontrolováno.",
)
BAD_TAG = _lost(
    "A field with the invalid tag “{tag}” was left out.", "Pole s neplatným tagem „{tag}“ bylo vynecháno."
)
STRAY_TEXT = _mended(
    "“{text}” is not part of any field or subfield and was left out.",
    "Text „{text}“ nepatří do žádného pole ani podpole a byl vynechán.",
)
WRONG_LENGTH = _mended(
    "The leader gives the record's length as “{stated}”, but it is {actual} bytes.",
    "Návěští uvádí délku záznamu „{stated}“, skutečná délka v bajtech je však {actual}.",
)
WRONG_BASE = _mended(
    "The leader gives the base address of data as “{stated}”, but it is {actual}.",
    "Návěští uvádí bázovou adresu údajů „{stated}“, ve skutečnosti je však {actual}.",
)
WRONG_DIRECTORY = _mended(
    "The directory does not match the data. The fields were found by their terminators.",
    "Adresář záznamu neodpovídá údajům. Pole byla nalezena podle oddělovačů.",
)
NO_TERMINATOR = _mended("The record terminator is missing.", "Chybí oddělovač záznamu.")
NO_START_TAG = _mended("The record has no start tag.", "Záznamu chybí počáteční značka.")
BARE_MARKUP = _mended(
    "“{text}” is not valid in XML and was read as plain text.",
    "Zápis „{text}“ není v XML platný a byl přečten jako prostý text.",
)
XML_CONTROL = _mended(
    "The character {character} is not allowed in XML and was left out.",
    "Znak {character} není v XML povolen a byl vynechán.",
)
CONTROL_CHARACTER = _mended(
    "Field {tag} holds the control character {character}.", "Pole {tag} obsahuje řídicí znak {character}."
)
BAD_INDICATORS = _mended(
    "Field {tag} has “{text}” in place of two indicators.", "Pole {tag} má místo dvou indikátorů „{text}“."
)
NO_FIRST_CODE = _mended(
    "Field {tag} has text outside any subfield, which was read as $a: “{text}”.",
    "Pole {tag} obsahuje text mimo podpole, který byl přečten jako $a: „{text}“.",
)
BAD_CODE = _mended(
    "Field {tag} has a subfield with the missing or invalid code “{code}”.",
    "Pole {tag} obsahuje podpole s chybějícím nebo neplatným kódem „{code}“.",
)
SECOND_LEADER = _mended("A second leader was left out.", "Druhé návěští bylo vynecháno.")
MORE_FAULTS = _mended(
    "The record has more damage of this sort ({count} more).", "Záznam má další podobná poškození ({count})."
)

GUESSED_ENCODING = _encoding(
    "note",
    "The text was read as {encoding}, a guess from its bytes. If letters look wrong, use --encoding.",
    "Text byl přečten v kódování {encoding}, odhadnutém podle obsahu. Jsou-li písmena chybná, "
    "použijte --encoding.",
)
UNKNOWN_ENCODING = _encoding(
    "warning",
    "The encoding cannot be told, so some letters are wrong. Name it with --encoding.",
    "Kódování nelze určit, některá písmena jsou proto chybná. Zadejte je volbou --encoding.",
)
BAD_BYTE = _encoding(
    "warning",
    "“{text}” has a byte that is not valid in the encoding, shown as \ufffd. "
    "Correct it, or name another encoding with --encoding.",
    "Text „{text}“ obsahuje bajt, který v daném kódování není platný (zobrazen jako \ufffd). "
    "Opravte jej, nebo zadejte jiné kódování volbou --encoding.",
)

NO_LEADER = Fault("input-leader", "note", Phrase("The record has no leader.", "Záznam nemá návěští."))
ODD_LEADER = Fault(
    "input-leader",
    "note",
    Phrase(
        "The leader's length is {length}, not 24, so its positions may be shifted.",
        "Návěští má délku {length} místo 24, jeho pozice proto mohou být posunuté.",
    ),
)
