"""Runs the lints that need nothing but the program."""

from collections.abc import Sequence

from logicmarc.analysis.lints.forms import Forms
from logicmarc.analysis.lints.ids import misnamed_checks
from logicmarc.analysis.lints.products import Products
from logicmarc.analysis.lints.unsatisfiable import Unsatisfiable, opposites
from logicmarc.analysis.lints.unused import merged_names, single_uses, unused_names
from logicmarc.analysis.locality import Locality
from logicmarc.analysis.strata import Stratum
from logicmarc.analysis.tags import Columns
from logicmarc.errors import Diagnostic
from logicmarc.language.names import Names
from logicmarc.language.program import Program
from logicmarc.language.syntax import RuleFile
from logicmarc.wording import printable


def lint(
    program: Program,
    files: Sequence[RuleFile],
    names: Names,
    columns: Columns,
    strata: list[Stratum],
    locality: Locality,
) -> list[Diagnostic]:
    """Of the files in `program.linted`."""
    own = [file for file in files if file.source in program.linted]
    found = [*unused_names(own, files, names, program), *misnamed_checks(program)]
    for file in own:
        found += [] if file.is_query else [*single_uses(file, program), *merged_names(file, program)]
        found += [warning for statement in file.statements() for warning in opposites(statement.body)]
    forms = Forms(program)
    for stratum in strata:
        for predicate in stratum.predicates:
            forms.learn(predicate)
    unsatisfiable = Unsatisfiable(program, columns, forms)
    for rule in program.rules:
        found += unsatisfiable.in_body(rule.body, {}, {}, {}) if rule.span.source in program.linted else []
    found += Products(program, columns, forms, locality).warnings(strata)
    file_names = {printable(source.name) for source in program.linted}
    return [warning for warning in dict.fromkeys(found) if warning.span.file in file_names]
