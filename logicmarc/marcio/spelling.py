"""One spelling for what files spell in many ways: blanks, the leader and accented letters."""

import re
import unicodedata

LEADER_LENGTH = 24
FIXED_TAGS = ("LDR", "006", "007", "008")
CONTROL_TAGS = ("LDR", "001", "003", "005", "006", "007", "008")
BLANKS = " #-\\^_\xa0"
VISUAL_MATERIALS = "gkor"

# In 007 MARC 21 itself writes hyphens for an unknown bit depth, reduction ratio or inspection date.
HYPHENS_IN_007 = {"c": (6, 9), "h": (6, 9), "m": (17, 23)}

_TO_SPACES = str.maketrans(BLANKS, " " * len(BLANKS))
_SQUEEZED_LEADER = (
    r" *(\d{5})? *([a-z]{3})([ a]?)([ a])22 *(\d{5})? *([\dA-Zuz]?) *([acinpu]?) *([abcr]?)4500 *"
)
_LONG_TEXT = 2000


def nfc(text: str) -> str:
    if len(text) <= _LONG_TEXT:
        return unicodedata.normalize("NFC", text)
    # Sorting an endless run of accents takes quadratic time, so long text goes in pieces.
    pieces = re.findall(r"(?s).{1,2000}[^\x00-\u02ff\u4e00-\u9fff]{0,500}", text)
    return "".join(unicodedata.normalize("NFC", piece) for piece in pieces)


def leader_text(text: str) -> str:
    """The leader with spaces for blanks, and with the blanks that were trimmed or squeezed put back."""
    text = nfc(text).translate(_TO_SPACES)
    if len(text) == LEADER_LENGTH:
        return text
    for trimmed in (text[:LEADER_LENGTH], text.strip()):
        if len(trimmed) == LEADER_LENGTH and trimmed.strip() == text.strip():
            return trimmed
    if len(text) < 2 * LEADER_LENGTH and (match := re.fullmatch(_SQUEEZED_LEADER, text, re.ASCII)):
        length, kind, control, coding, base, level, form, part = match.groups("")
        restored = f"{length:5}{kind}{control:1}{coding}22{base:5}{level:1}{form:1}{part:1}4500"
        if restored.split() == text.split():
            return restored
    return text


def control_text(tag: str, text: str, material: str) -> str:
    """The text of a control field in a record whose leader has `material` at position 06."""
    if tag == "LDR":
        return leader_text(text)
    text = nfc(text)
    if tag not in FIXED_TAGS:
        return text
    start = end = 0
    if tag == "007":
        start, end = HYPHENS_IN_007.get(text[:1], (0, 0))
    elif (material if tag == "008" else text[:1]) in tuple(VISUAL_MATERIALS):
        start, end = (18, 21) if tag == "008" else (1, 4)  # an unknown running time
    spaced = text.translate(_TO_SPACES)
    kept = "".join(
        "-" if old == "-" else new for old, new in zip(text[start:end], spaced[start:end], strict=True)
    )
    return spaced[:start] + kept + spaced[end:]


def padded_008(text: str) -> str:
    """Editors trim the two blanks after the language."""
    return text + "  " if re.fullmatch(r".{35}[a-z]{3}", text) else text
