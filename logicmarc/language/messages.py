"""Messages with `{Variable}` holes."""

import re
from collections.abc import Sequence

from logicmarc.language import syntax
from logicmarc.language.core import Var
from logicmarc.language.source import Span
from logicmarc.wording import Phrase

_PIECE = re.compile(r"\{\{|\}\}|\{(\w+)\}|[{}]")


def template(message: syntax.Constant, variables: list[Var]) -> str:
    """The message for `str.format`, with numbered holes. New variables are added to `variables`."""

    def hole(match: re.Match[str]) -> str:
        if match[1] is None and len(match[0]) == 2:
            return match[0]
        offset = max(0, message.span.text.find(match[0]))
        span = Span(
            message.span.source, message.span.start + offset, message.span.start + offset + len(match[0])
        )
        if match[1] is None:
            raise span.fault(
                Phrase("braces in a message must hold one variable"),
                Phrase("Name the value in the body (T = F$t) and write {T}; a brace itself is {{ or }}."),
                "message",
            )
        variable = Var(match[1], span)
        if variable not in variables:
            variables.append(variable)
        return f"{{{variables.index(variable)}}}"

    return _PIECE.sub(hole, str(message.value))


def default_marks(check: syntax.Check) -> Sequence[str]:
    """The subfields, indicators and positions that the body names by a path from the reported field."""
    marks = []
    pending = list(check.body)
    while pending:
        node = pending.pop(0)
        if isinstance(node, syntax.Path) and node.root.name == check.place.name and not node.tags:
            marks.append(node.span.text.removeprefix(node.root.name).lstrip("."))
        pending += syntax.children(node)
    return list(dict.fromkeys(marks))


def marked_positions(mark: str) -> range | None:
    """The positions, counted from 0, that a filled mark such as `/35-37` names."""
    match = re.fullmatch(r"/([0-9]{1,5})(?:-([0-9]{1,5}))?", mark)
    return range(int(match[1]), int(match[2] or match[1]) + 1) if match else None
