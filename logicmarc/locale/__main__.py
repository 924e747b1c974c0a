"""`python -m logicmarc.locale [LANGUAGE...]` brings the catalogues in line with the source. It needs Babel."""

import ast
import sys
from collections import defaultdict
from collections.abc import Iterator

from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import generate_po

from logicmarc.locale import FOLDER, LANGUAGES, METAVAR, METAVAR_WORD, Key, translations

_HEADER = 'msgid ""\nmsgstr ""\n"Language: {}\\n"\n"Content-Type: text/plain; charset=utf-8\\n"\n\n'


def phrases() -> dict[str, set[Key]]:
    """Each `Phrase("text")` and `Phrase("text", "context")` in the source, by the name of its catalogue."""
    found: dict[str, set[Key]] = defaultdict(set)
    keywords = {"Phrase": {1: (1,), 2: (1, (2, "c"))}}
    for file, _, text, _, context in extract_from_dir(FOLDER.parent, keywords=keywords):  # type: ignore[arg-type]
        folder, _, rest = file.removeprefix("features/").partition("/")
        found[folder if rest else "common"].add((context, str(text)))
    found["help"] = set(_help_texts())
    return found


def _help_texts() -> Iterator[Key]:
    """Typer takes plain strings: the docstring of each command, and the keywords of each option."""
    for path in (FOLDER.parent / "cli").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            match node:
                case ast.keyword("help" | "rich_help_panel", ast.Constant(str(text))):
                    yield None, text
                case ast.keyword("metavar", ast.Constant(str(text))):
                    yield from ((METAVAR, word) for word in METAVAR_WORD.findall(text))
                case ast.FunctionDef(name) if name in (path.stem, "_root") and ast.get_docstring(node):
                    yield None, str(ast.get_docstring(node))


def update(language: str, known: dict[Key, str]) -> None:
    (FOLDER / language).mkdir(exist_ok=True)
    wanted = phrases()
    for path in (FOLDER / language).glob("*.po"):
        if path.stem not in wanted:
            path.unlink()
    for name, keys in wanted.items():
        catalog = Catalog()
        for context, text in sorted(keys, key=lambda key: (key[1], key[0] or "")):
            catalog.add(text, known.get((context, text), ""), context=context).flags.clear()
        path = FOLDER / language / f"{name}.po"
        # Babel's own header has dates, which would change every file at every run.
        entries = "".join(generate_po(catalog, width=110, no_location=True, omit_header=True))
        path.write_text(_HEADER.format(language) + entries.rstrip() + "\n", "utf-8", newline="\n")
        if missing := len(keys - known.keys()):
            print(f"{path}: texts to translate: {missing}")


if __name__ == "__main__":
    for code in sys.argv[1:] or LANGUAGES[1:]:
        update(code, translations(code))
