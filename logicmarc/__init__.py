"""LogicMARC: a Datalog engine for checking MARC 21 catalogue records.

The names below are the whole public API. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from logicmarc.version import __version__ as __version__

if TYPE_CHECKING:
    from logicmarc.api.checking import Report, check, iter_findings
    from logicmarc.api.comparing import compare
    from logicmarc.api.explaining import why
    from logicmarc.api.fixing import fix
    from logicmarc.api.proving import prove
    from logicmarc.api.querying import Answers, pydatalog_logic, query
    from logicmarc.api.selecting import select, show
    from logicmarc.api.storing import Loaded, export, harvest, load
    from logicmarc.errors import InputError, LogicMarcError, RuleError
    from logicmarc.language.source import RuleText
    from logicmarc.marcio import Content
    from logicmarc.results.finding import Finding
    from logicmarc.results.summary import Summary
    from logicmarc.runtime.rules import Rules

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
    "harvest",
    "iter_findings",
    "load",
    "prove",
    "pydatalog_logic",
    "query",
    "select",
    "show",
    "why",
]
_HOMES = {
    "api.checking": ("Report", "check", "iter_findings"),
    "api.comparing": ("compare",),
    "api.explaining": ("why",),
    "api.fixing": ("fix",),
    "api.proving": ("prove",),
    "api.querying": ("Answers", "pydatalog_logic", "query"),
    "api.selecting": ("select", "show"),
    "runtime.rules": ("Rules",),
    "api.storing": ("Loaded", "export", "harvest", "load"),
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
