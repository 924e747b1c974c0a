"""Carries out actions on one record. Fields and subfields are numbered as they were before any of them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from logicmarc.facts.batch import POSITION_BITS, POSITION_MASK
from logicmarc.facts.field import BLANK, Field
from logicmarc.features.fix.changes import Change, Edit
from logicmarc.language.builtins import FIELD
from logicmarc.language.program import Action
from logicmarc.marcio.spelling import LEADER_LENGTH, nfc
from logicmarc.wording import Phrase, printable

# Actions whose second argument is a subfield that must be there.
_ON_SUBFIELD = ("set_text", "set_code", "move_subfield", "remove_subfield")
_NEW = -1  # in place of the index of a field
_BAD_VALUE = Phrase("`{name}` cannot take “{value}”")
_FOREIGN_FIELD = Phrase("this is no field of the record that is fixed")
_DATA_FIELD, _CONTROL_FIELD = Phrase("{tag} is a data field"), Phrase("{tag} is a control field")

# What is set: (action, the values that say where), and the value that it is set to.
_Settings = dict[tuple[Any, ...], Any]


class Placed(NamedTuple):
    field: Field
    origin: int | None  # its index in the record as it was read; None for a new field


class ActionError(Exception):
    def __init__(self, action: Action, cause: Phrase, remedy: Phrase | str) -> None:
        self.action, self.cause, self.remedy = action, cause, remedy


def apply(record: Sequence[Placed], changes: Sequence[Change]) -> tuple[list[Placed], list[Change]]:
    """The changed record, and the changes that went into it.

    A change waits if an earlier one has altered any of its fields.
    """
    outcomes: dict[int, Field | None] = {}
    added: list[Field] = []
    applied = []
    for change in changes:
        by_field = _settings(change, record)
        new = [_new_field(*key) for key in by_field.pop(_NEW, {})]
        edited = {index: _edited(record[index].field, settings) for index, settings in by_field.items()}
        edited = {index: field for index, field in edited.items() if field != record[index].field}
        if (edited or new) and outcomes.keys().isdisjoint(by_field):
            outcomes |= edited
            added += [field for field in new if field not in added]
            applied.append(change)
    result: list[Placed] = []
    moving: list[Placed] = []
    for index, (old, origin) in enumerate(record):
        if (field := outcomes.get(index, old)) is not None:
            (result if field.tag == old.tag else moving).append(Placed(field, origin))
    for item in [*moving, *(Placed(field, None) for field in added)]:
        result.insert(_place_for(item.field.tag, result), item)
    return result, applied


def _place_for(tag: str, record: Sequence[Placed]) -> int:
    """After the last field with this tag or the nearest lower one. Records are often not in tag order."""
    tags = [item.field.tag for item in record]
    lower = [(other, index) for index, other in enumerate(tags) if other <= tag and other.isdigit()]
    if tag in tags:
        return len(tags) - tags[::-1].index(tag)
    if not tag.isdigit():
        return len(tags)
    if lower:
        return max(lower)[1] + 1
    return next((index for index, other in enumerate(tags) if other.isdigit()), len(tags))


def _settings(change: Change, record: Sequence[Placed]) -> dict[int, _Settings]:
    """By the index of the field. A way that contradicts an earlier one is left for the next round."""
    taken: _Settings = {}
    for way in change.ways:
        own: _Settings = {}
        for edit in way:
            index, values = _checked(edit, change.place >> POSITION_BITS, record)
            sets_value = edit.action.name.startswith(("set_", "move_"))
            key = (index, edit.action.name, *(values[:-1] if sets_value else values))
            value = values[-1] if sets_value else None
            if key in taken and taken[key] != value:
                break
            own[key] = value
        else:
            taken |= own
    by_field: dict[int, _Settings] = {}
    for (index, *key_in_field), value in taken.items():
        by_field.setdefault(index, {})[tuple(key_in_field)] = value
    return by_field


def _checked(edit: Edit, r: int, record: Sequence[Placed]) -> tuple[int, list[Any]]:
    """The index of the field, and the other values."""
    action, name = edit.action, edit.action.name
    values: list[Any] = [nfc(value) if isinstance(value, str) else value for value in edit.values]
    for argument, value in zip(action.arguments, values, strict=True):
        if not argument.allows(value):
            raise ActionError(
                action, _BAD_VALUE.fill(name=name, value=printable(str(value)[:60])), argument.rule
            )
    if action.arguments[0].type is not FIELD:
        return _NEW, values
    f, *values = values
    index = (f & POSITION_MASK) - 1
    if f >> POSITION_BITS != r or index < 0:
        raise ActionError(action, _FOREIGN_FIELD, Phrase("A fix changes the record of its place."))
    field = record[index].field
    if field.tag == "LDR" and (name != "set_control" or len(values[0]) != LEADER_LENGTH):
        remedy = Phrase("Use set_control, with {length} characters.").fill(length=LEADER_LENGTH)
        raise ActionError(action, Phrase("the leader cannot be changed so"), remedy)
    if name != "remove_field" and (field.text is not None) != (name == "set_control"):
        cause = (_DATA_FIELD if field.text is None else _CONTROL_FIELD).fill(tag=field.tag)
        raise ActionError(action, cause, Phrase("set_control is for control fields, and only that."))
    if name in _ON_SUBFIELD and values[0] > len(field.subfields):
        cause = Phrase("{tag} has no subfield {number}").fill(tag=field.tag, number=values[0])
        raise ActionError(action, cause, Phrase("Take N from subfield(F, N, Code, Text)."))
    return index, values


def _new_field(action: str, tag: str, first: str, *rest: str) -> Field:
    if action == "add_control":
        return Field(tag, first)
    ind1, ind2 = first[0].replace(" ", BLANK), first[1].replace(" ", BLANK)
    return Field(tag, None, ind1, ind2, tuple(zip(rest[::2], rest[1::2], strict=True)))


def _edited(field: Field, settings: _Settings) -> Field | None:
    """None where the field goes, as it does with its last subfield."""
    if ("remove_field",) in settings:
        return None
    if field.text is not None:
        return field._replace(text=settings["set_control",])
    end = len(field.subfields) + 1
    # What is put before a subfield sorts ahead of it, in the order of the actions.
    ranked: list[tuple[int, bool, tuple[str, str]]] = []
    kept = {
        n: (settings.get(("set_code", n), code), settings.get(("set_text", n), text))
        for n, (code, text) in enumerate(field.subfields, 1)
        if ("remove_subfield", n) not in settings
    }
    for (action, *values), value in settings.items():
        if action == "add_subfield":
            ranked.append((end, False, (values[0], values[1])))
        elif action == "insert_subfield":
            ranked.append((min(values[0], end), False, (values[1], values[2])))
        elif action == "move_subfield" and values[0] in kept:
            ranked.append((min(value, end), False, kept.pop(values[0])))
    ranked += [(n, True, subfield) for n, subfield in kept.items()]
    subfields = tuple(subfield for *_, subfield in sorted(ranked, key=lambda item: item[:2]))
    if field.subfields and not subfields:
        return None
    ind1, ind2 = (
        str(settings.get(("set_indicator", n), old)).replace(" ", BLANK)
        for n, old in enumerate([field.ind1, field.ind2], 1)
    )
    return Field(settings.get(("set_tag",), field.tag), None, ind1, ind2, subfields)
