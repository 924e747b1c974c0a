"""One field as plain Python values, for the code that handles records one at a time."""

from typing import NamedTuple

BLANK = "#"


class Field(NamedTuple):
    """A control field (the leader among them) has `text`; a data field has indicators and subfields."""

    tag: str
    text: str | None = None
    ind1: str | None = None
    ind2: str | None = None
    subfields: tuple[tuple[str, str], ...] = ()

    def __str__(self) -> str:
        """The field in the handbook's notation."""
        if self.text is not None:
            return f"{self.tag} {self.text}"
        return f"{self.tag} {self.ind1}{self.ind2} " + "".join(
            f"${code}{text}" for code, text in self.subfields
        )
