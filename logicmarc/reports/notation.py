"""A field in the handbook's notation, with its faulty parts told apart."""

from collections.abc import Collection

from logicmarc.facts.field import Field
from logicmarc.language.messages import marked_positions


def marked_parts(field: Field, marks: Collection[str | int]) -> list[tuple[str, bool]]:
    """Pieces of the notation, and whether each is faulty. Without marks, the tag stands for the whole field."""
    if field.text is not None:
        parts, start = [(field.tag, not marks), (" ", False)], 0
        for span in filter(None, map(marked_positions, map(str, marks))):  # in order, and they may overlap
            first, end = max(span.start, start), max(span.stop, start)
            parts += [(field.text[start:first], False), (field.text[first:end], True)]
            start = end
        return [part for part in (*parts, (field.text[start:], False)) if part[0]]
    return [
        (field.tag, not marks),
        (" ", False),
        (field.ind1 or "", "ind1" in marks),
        (field.ind2 or "", "ind2" in marks),
        (" ", False),
        *[(f"${code}{text}", n in marks) for n, (code, text) in enumerate(field.subfields, 1)],
    ]
