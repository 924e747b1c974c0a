"""The records that a run of the checks reports."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from logicmarc.errors import LogicMarcError
from logicmarc.features.fix.rewriting.output import output_file
from logicmarc.features.select.writing import Copying
from logicmarc.runtime.checking import Checking
from logicmarc.wording import Phrase

if TYPE_CHECKING:
    from logicmarc.marcio import Source

_ON_SPARK = Phrase("the records stay on Spark's executors, so the flagged ones cannot be written")
_WRITTEN = Phrase("Records with findings, written to {path}: {count}")
_UNREADABLE = Phrase("Unreadable records, which are not among them: {count}")


@contextmanager
def writing_flagged(
    checking: Checking, sources: "Sequence[Source]", path: Path, remark: Callable[[str], None]
) -> Iterator[None]:
    """The checks are to be run within."""
    if checking.run.engine == "spark":
        raise LogicMarcError(_ON_SPARK)
    language, copying = checking.run.lang, Copying(sources, path, None, checking.run, remark)
    checking.flagged = set()
    with output_file(path, language) as out:
        yield
        written = copying.write(np.array(sorted(checking.flagged), np.int64), out)
    remark(_WRITTEN.say(language, path=path, count=written.records))
    if checking.summary.unreadable:
        remark(_UNREADABLE.say(language, count=checking.summary.unreadable))
