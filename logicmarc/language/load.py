"""Finds rule files and follows their imports."""

import os
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path

from logicmarc import sets
from logicmarc.decoding import decode, read_bytes
from logicmarc.errors import InputError, RuleError
from logicmarc.language import limits
from logicmarc.language.parse import parse_file
from logicmarc.language.source import RuleSource, RuleText, Span, suggestion
from logicmarc.language.syntax import RuleFile


class Loader:
    """Loads each file once. Rules in memory may import bundled sets only."""

    def __init__(self) -> None:
        self.files: list[RuleFile] = []  # imports before their importers
        self.hashes: dict[str, str] = {}  # SHA-256 by the path that was opened
        self.notices: list[str] = []
        self._bundled = sets.bundled()
        self._loaded: dict[Path, RuleFile] = {}

    def load(self, sources: Sequence[RuleSource]) -> list[RuleFile]:
        try:
            return [self._root(source) for source in sources]
        except InputError as error:
            raise RuleError(str(error)) from None

    def _root(self, source: RuleSource) -> RuleFile:
        if isinstance(source, RuleText):
            return self._with_imports(parse_file(source), None)
        if isinstance(source, str) and source in self._bundled:
            return self._bundled_file(source)
        path = Path(source)
        if not os.path.exists(path):
            remedy = suggestion(str(source), sets.set_names(), "")
            raise RuleError(
                f"{source}: no such rule file or bundled set. {remedy or 'The sets are ' + _set_list()}"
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
                self.notices.append(f"{name}: not UTF-8, so read as {guessed}")
            if path.suffix.lower() == ".json":
                from logicmarc.language.avram import rules_from_avram

                text, unenforced = rules_from_avram(text, name)
                self.notices += [notice.say("en") for notice in unenforced]
            self._loaded[real] = parse_file(RuleText(text, name))
            self._with_imports(self._loaded[real], path.parent)
        return self._loaded[real]

    def _with_imports(self, file: RuleFile, folder: Path | None) -> RuleFile:
        file.imported = [self._import(str(name.value), name.span, folder) for name in file.imports]
        self.files.append(file)
        return file

    def _import(self, name: str, span: Span, folder: Path | None) -> RuleFile:
        if name in self._bundled:
            return self._bundled_file(name)
        remedy = suggestion(name, self._bundled, f"The bundled sets are {_set_list()}")
        if folder is None:
            raise span.fault(f"`{name}` is no bundled set, and these rules may import nothing else", remedy)
        path = folder / (name if name.lower().endswith(".dl") else f"{name}.dl")
        if not os.path.isfile(path):
            if Path(name).suffix not in ("", ".dl"):
                raise span.fault(
                    "only .dl files can be imported", "A table in a CSV file is given with --facts."
                )
            raise span.fault(f"there is no bundled set `{name}` and no file {path}", remedy)
        if path.resolve().suffix.lower() != ".dl":
            raise span.fault(f"{path} is a link to something else than a .dl file", "Import a rule file.")
        return self._file(path, str(path))


def _set_list() -> str:
    return ", ".join(sets.set_names()) + "."
