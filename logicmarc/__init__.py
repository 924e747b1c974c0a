"""LogicMARC: a Datalog engine for checking MARC 21 catalogue records.

The names below are the whole public API. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from logicmarc.errors import InputError, LogicMarcError, RuleError
    from logicmarc.features.compare.run import compare
    from logicmarc.features.explain.run import why
    from logicmarc.features.fix.proposals import fix
    from logicmarc.language.source import RuleText
    from logicmarc.marcio import Content
    from logicmarc.results.finding import Finding
    from logicmarc.results.summary import Summary
    from logicmarc.runtime.checking import Report, check, iter_findings
    from logicmarc.runtime.querying import Answers, pydatalog_logic, query
    from logicmarc.runtime.reading import Loaded, export, load
    from logicmarc.runtime.rules import Rules

__version__ = "0.1.0"
__all__ = [
    "Answers",
    "Content",
    "Finding",
    "InputError",
    "Loaded",
    "LogicMarcError",
    "Report",
    "RuleError",
    "RuleText",
    "Rules",
    "Summary",
    "check",
    "compare",
    "export",
    "fix",
    "iter_findings",
    "load",
    "pydatalog_logic",
    "query",
    "why",
]
_HOMES = {
    "runtime.checking": ("Report", "check", "iter_findings"),
    "features.compare.run": ("compare",),
    "features.explain.run": ("why",),
    "features.fix.proposals": ("fix",),
    "runtime.querying": ("Answers", "pydatalog_logic", "query"),
    "runtime.rules": ("Rules",),
    "runtime.reading": ("Loaded", "export", "load"),
    "errors": ("InputError", "LogicMarcError", "RuleError"),
    "language.source": ("RuleText",),
    "marcio": ("Content",),
    "results.finding": ("Finding",),
    "results.summary": ("Summary",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"logicmarc.{home}"), name)
    raise AttributeError(f"module 'logicmarc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
