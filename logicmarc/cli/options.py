"""The options that several commands share."""

import gc
import glob
import locale
import os
import re
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from logicmarc.cli import settings
from logicmarc.cli.streams import protect, remark_all
from logicmarc.errors import LogicMarcError
from logicmarc.locale import LANGUAGES
from logicmarc.wording import Language, Phrase

if TYPE_CHECKING:
    from logicmarc.runtime.rules import Compiled, Rules
    from logicmarc.runtime.settings import Given

    _Language = Language
else:
    _Language = Literal[LANGUAGES]

_FORMS = {form.text: form for form in (Phrase("NAME=VALUE"), Phrase("NAME=FILE"))}


def expanded(names: list[str] | None) -> list[str] | None:
    """Expands * and ? in names of files, as the shells of Windows do not. A name that fits nothing stays."""
    return names and [file for name in names for file in _matches(name) or [name]]


def _matches(name: str) -> list[str]:
    if os.path.lexists(name) or not re.search(r"[*?]", name):
        return []
    return sorted(glob.glob(name.replace("[", "[[]")))


Files = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE...", callback=expanded, help="Files of records, folders or stores; - is standard input."
    ),
]
Sets = Annotated[
    list[str] | None,
    typer.Option(
        "--rules",
        metavar="SET",
        help="Sets or rule files, with commas or repeated. The default is handbook; all adds nkp-core and marc21.",
    ),
]
Select = Annotated[
    list[str] | None, typer.Option(metavar="ID,...", help="Report only these checks; * is any text.")
]
Ignore = Annotated[list[str] | None, typer.Option(metavar="ID,...", help="Leave these checks out.")]
Params = Annotated[
    list[str] | None, typer.Option("--param", metavar="NAME=VALUE", help="Set a parameter of the rules.")
]
Facts = Annotated[
    list[str] | None, typer.Option(metavar="NAME=FILE", help="Make a relation from a CSV or TSV file.")
]
Engine = Annotated[Literal["duckdb", "pydatalog", "spark"], typer.Option(help="What runs the rules.")]
LocalEngine = Annotated[Literal["duckdb", "pydatalog"], typer.Option(help="What runs the rules.")]
Master = Annotated[
    str | None, typer.Option(metavar="URL", help="The Spark master; by default a local one is started.")
]
Lang = Annotated[_Language | None, typer.Option(help="The language of messages; by default the locale's.")]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The records' encoding, where it cannot be told.")
]
Workers = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="How many work at once; by default one for each core, up to 8."),
]
BatchSize = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Records held at once by each worker.")
]
Output = Annotated[
    str | None, typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output.")
]


def language(chosen: Language | None) -> Language:
    if chosen := chosen or settings.current().lang:
        return chosen
    name = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), None)
    if name not in (None, "C", "POSIX"):
        name = os.environ.get("LANGUAGE") or name
    if name is None and os.name == "nt":
        name = locale.getlocale()[0]
    # Windows spells the language out, as in "Czech_Czechia".
    code = locale.normalize(re.split(r"[^a-z]", (name or "").lower())[0]).partition("_")[0]
    return code if code in LANGUAGES else "en"


def rules_from(
    sets: list[str] | None,
    params: list[str] | None = None,
    facts: list[str] | None = None,
    select: list[str] | None = None,
    ignore: list[str] | None = None,
) -> "Rules":
    """What the command line says, over what the settings say. `--ignore` adds to theirs."""
    from logicmarc.runtime.rules import Rules, with_optional

    defaults = settings.current()
    own_params, own_facts = pairs(params, "--param", "NAME=VALUE"), pairs(facts, "--facts", "NAME=FILE")
    rules = Rules(
        *(sets or defaults.rules),
        params=defaults.params | own_params,
        facts=defaults.facts | own_facts,
        select=ids(select) or ([] if sets else defaults.select),
        ignore=[*ids(ignore), *([] if select else defaults.ignore)],
    )
    inherited = {*defaults.params, *defaults.facts, *defaults.ignore} - {
        *own_params,
        *own_facts,
        *ids(ignore),
    }
    return with_optional(rules, inherited if sets else ())


def compiled(rules: "Rules", query: str | None = None) -> "Compiled":
    """Also says what there is to say of the rules, and keeps their files from being overwritten."""
    from logicmarc.language.cache import collector_paused
    from logicmarc.runtime.rules import compile_rules

    with collector_paused():
        result = compile_rules(rules, query)
        gc.freeze()  # a plan has many objects, and lasts as long as the command
    protect(*result.files)
    remark_all(result.notices)
    return result


def given(params: list[str] | None, facts: list[str] | None) -> "Given":
    """For commands that compile each set by itself."""
    from logicmarc.runtime.settings import Given

    defaults = settings.current()
    own_params, own_facts = pairs(params, "--param", "NAME=VALUE"), pairs(facts, "--facts", "NAME=FILE")
    inherited = frozenset({*defaults.params, *defaults.facts} - {*own_params, *own_facts})
    return Given(defaults.params | own_params, defaults.facts | own_facts, inherited)


def ids(values: list[str] | None) -> list[str]:
    return [id for value in values or () for id in value.replace(",", " ").split()]


def pairs(values: list[str] | None, option: str, form: str) -> dict[str, str]:
    found = {}
    for value in values or ():
        name, sign, rest = value.partition("=")
        if not sign or not name.strip():
            raise LogicMarcError(
                Phrase("{option} takes {form}, not `{value}`").fill(
                    option=option, form=_FORMS.get(form, form), value=value
                )
            )
        found[name.strip()] = rest
    return found
