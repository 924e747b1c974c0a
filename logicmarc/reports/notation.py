"""A field in the handbook's notation, with its faulty parts told apart."""

from collections.abc import Collection
from itertools import groupby

from logicmarc.facts.field import Field
from logicmarc.language.messages import marked_positions


def marked_parts(field: Field, marks: Collection[str | int]) -> list[tuple[str, bool]]:
    """Pieces of the notation, and whether each is faulty. Without marks, the tag stands for the whole field."""
    if field.text is not None:
        faulty = {n for mark in marks for n in marked_positions(str(mark)) or ()}
        runs = groupby(enumerate(field.text), lambda item: item[0] in faulty)
        texts = [("".join(character for _, character in run), is_faulty) for is_faulty, run in runs]
        return [(field.tag, not marks), (" ", False), *texts]
    return [
        (field.tag, not marks),
        (" ", False),
        (field.ind1 or "", "ind1" in marks),
        (field.ind2 or "", "ind2" in marks),
        (" ", False),
        *[(f"${code}{text}", n in marks) for n, (code, text) in enumerate(field.subfields, 1)],
    ]
