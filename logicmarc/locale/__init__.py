"""The gettext catalogues: a folder for each language but English, and in it a file for each stage or feature.

They are read as they are written, so that a clone runs with no step that compiles them.
"""

import re
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parent
LANGUAGES = ("en", *sorted({path.parent.name for path in FOLDER.glob("*/*.po")}))

Key = tuple[str | None, str]  # the context and the English text
# The context of the words in capitals that stand for an option's value, such as FILE.
METAVAR, METAVAR_WORD = "metavar", re.compile(r"\b[A-Z]{3,}\b")


@cache
def translations(language: str) -> dict[Key, str]:
    import polib

    files = (polib.pofile(str(path), encoding="utf-8") for path in sorted((FOLDER / language).glob("*.po")))
    return {
        (entry.msgctxt, entry.msgid): entry.msgstr for file in files for entry in file.translated_entries()
    }
