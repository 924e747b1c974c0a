"""Finds rule files and follows their imports."""

import os
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path

from logicmarc import sets
from logicmarc.decoding import decode, read_bytes
from logicmarc.errors import InputError, RuleError
from logicmarc.language import limits
from logicmarc.language.cache import Entry
from logicmarc.language.parse import parse_file
from logicmarc.language.recovery import Errors
from logicmarc.language.source import NOT_UTF8, RuleSource, RuleText, Span, suggestion
from logicmarc.language.syntax import RuleFile
from logicmarc.wording import Phrase


class Loader:
    """Loads each file once. Rules in memory may import bundled sets only."""

    def __init__(self, errors: Errors) -> None:
        self._errors = errors
        self.files: list[RuleFile] = []  # imports before their importers
        self.hashes: dict[str, str] = {}  # SHA-256 by the path that was opened
        self.notices: list[Phrase | str] = []
        self.origins: dict[RuleText, str] = {}  # the name of each bundled file
        self.filled: tuple[str, ...] = ()  # the libraries whose tables a schema has filled
        self._bundled = sets.bundled()
        self._loaded: dict[Path, RuleFile] = {}

    def load(self, sources: Sequence[RuleSource]) -> list[RuleFile]:
        try:
            roots = [self._root(source) for source in sources]
        except InputError as error:
            raise RuleError(error.args[0]) from None
        loaded = {path.name for path in self._loaded}
        names = {os.path.realpath(path): name for name, path in self._bundled.items() if path.name in loaded}
        self.origins = {
            file.source: names[str(path)] for path, file in self._loaded.items() if str(path) in names
        }
        return roots

    def _root(self, source: RuleSource) -> RuleFile:
        if isinstance(source, RuleText):
            return self._with_imports(parse_file(source, self._errors), None)
        if isinstance(source, str) and source in self._bundled:
            return self._bundled_file(source)
        path = Path(source)
        if not os.path.exists(path):
            remedy = suggestion(
                str(source), sets.set_names(), Phrase("The sets are {sets}.").fill(sets=_set_list())
            )
            raise RuleError(
                Phrase("{file}: no such rule file or bundled set. {remedy}").fill(file=source, remedy=remedy)
            )
        return self._file(path, str(source))

    def _bundled_file(self, name: str) -> RuleFile:
        file = self._file(self._bundled[name], "rules.dl" if name == sets.DEFAULT else f"{name}.dl")
        file.is_bundled = True
        return file

    def _file(self, path: Path, name: str) -> RuleFile:
        real = path.resolve()
        if real not in self._loaded:
            data = read_bytes(path, limits.RULE_FILE_BYTES)
            self.hashes[str(path.absolute())] = sha256(data).hexdigest()
            text, guessed = decode(data, name)
            if guessed:
                self.notices.append(NOT_UTF8.fill(file=name, encoding=guessed))
            if path.suffix.lower() == ".json":
                from logicmarc.language.avram import FILLED_LIBRARIES, rules_from_avram

                text, unenforced = rules_from_avram(text, name)
                self.notices += unenforced
                self.filled = FILLED_LIBRARIES
            self._loaded[real] = self._parsed(RuleText(text, name), path)
            self._with_imports(self._loaded[real], path.parent)
        return self._loaded[real]

    def _parsed(self, source: RuleText, path: Path) -> RuleFile:
        """Bundled files are parsed once, however often the rules that import them change."""
        entry = Entry("syntax", source.name, source.text) if path in self._bundled.values() else None
        file = entry and entry.read()
        if not isinstance(file, RuleFile):
            file = parse_file(source, self._errors)
            if entry and not self._errors.found:
                entry.write(file)
        return file

    def _with_imports(self, file: RuleFile, folder: Path | None) -> RuleFile:
        for name in file.imports:
            with self._errors:
                file.imported.append(self._import(str(name.value), name.span, folder))
        self._errors.lost_import |= len(file.imported) < len(file.imports)
        self.files.append(file)
        return file

    def _import(self, name: str, span: Span, folder: Path | None) -> RuleFile:
        if name in self._bundled:
            return self._bundled_file(name)

        def remedy() -> Phrase:
            return suggestion(
                name, self._bundled, Phrase("The bundled sets are {sets}.").fill(sets=_set_list())
            )

        if folder is None:
            raise span.fault(
                Phrase("`{name}` is no bundled set, and these rules may import nothing else"),
                remedy(),
                "import",
                name=name,
            )
        path = folder / (name if name.lower().endswith(".dl") else f"{name}.dl")
        if not os.path.isfile(path):
            if Path(name).suffix not in ("", ".dl"):
                raise span.fault(
                    Phrase("only .dl files can be imported"),
                    Phrase("A table in a CSV file is given with --facts."),
                    "import",
                )
            raise span.fault(
                Phrase("there is no bundled set `{name}` and no file {path}"),
                remedy(),
                "import",
                name=name,
                path=path,
            )
        if path.resolve().suffix.lower() != ".dl":
            raise span.fault(
                Phrase("{path} is a link to something else than a .dl file"),
                Phrase("Import a rule file."),
                "import",
                path=path,
            )
        return self._file(path, str(path))


def _set_list() -> str:
    return ", ".join(sets.set_names())
