"""A field in the handbook's notation, with its faulty parts told apart."""

from collections.abc import Collection

from logicmarc.facts.field import Field


def marked_parts(field: Field, marks: Collection[str | int]) -> list[tuple[str, bool]]:
    """Pieces of the notation, and whether each is faulty. Without marks, the tag stands for the whole field."""
    if field.text is not None:
        return [(field.tag, True), (f" {field.text}", False)]
    return [
        (field.tag, not marks),
        (" ", False),
        (field.ind1 or "", "ind1" in marks),
        (field.ind2 or "", "ind2" in marks),
        (" ", False),
        *[(f"${code}{text}", n in marks) for n, (code, text) in enumerate(field.subfields, 1)],
    ]
