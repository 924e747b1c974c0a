"""Small changes to a record: at random to find one, and towards the smallest to show it."""

import re
from collections.abc import Iterator, Sequence
from random import Random

from logicmarc.facts.field import BLANK, Field
from logicmarc.features.prove.search.texts import USUAL, WORDS
from logicmarc.marcio.spelling import LEADER_LENGTH, control_text, nfc

Record = tuple[Field, ...]
_MARK = re.compile(r"[0-9a-z]")
_FILLER = ("9", "x")


def well_formed(fields: Sequence[Field]) -> Record:
    """The nearest record that a reader can give, and that the proofs speak of."""
    kept: list[Field] = []
    for field in fields:
        if not re.fullmatch(r"LDR|(?!000)[0-9]{3}", field.tag):
            continue
        if field.tag == "LDR":
            leader = Field(
                "LDR", control_text("LDR", (field.text or "").ljust(LEADER_LENGTH)[:LEADER_LENGTH], "")
            )
            kept = [leader, *(other for other in kept if other.tag != "LDR")]
        elif field.tag < "010":
            kept.append(Field(field.tag, control_text(field.tag, field.text or "x", "")))
        else:
            ind1, ind2 = (mark if _MARK.fullmatch(mark or "") else BLANK for mark in (field.ind1, field.ind2))
            subfields = tuple((code, nfc(text)) for code, text in field.subfields if _MARK.fullmatch(code))
            kept.append(Field(field.tag, None, ind1, ind2, subfields or (_FILLER,)))
    return tuple(kept) or (Field("001", "x"),)


def changed(record: Record, donor: Record, texts: Sequence[str], random: Random) -> Record:
    """One change, perhaps with a field of the donor or one of the texts."""
    fields, index, given = list(record), random.randrange(len(record)), random.choice(donor)
    choice = random.random()
    if choice < 0.1:
        del fields[index]
    elif choice < 0.3:
        fields.insert(random.randint(0, len(fields)), given if choice < 0.25 else fields[index])
    elif choice < 0.33:
        random.shuffle(fields)
    elif choice < 0.4:
        fields[index] = fields[index]._replace(tag=random.choice((given.tag, given.tag, "500", "246", "700")))
    elif (text := fields[index].text) is not None:
        place, new = random.randrange(len(text) + 1), random.choice(texts)[:4]
        replaced = text[:place] + new + text[place + len(new) :]
        fields[index] = fields[index]._replace(
            text=random.choice((replaced, replaced, text[:place], text + new))
        )
    else:
        lent = [subfield for field in (given, *record) for subfield in field.subfields]
        fields[index] = _changed_field(fields[index], random.choice(lent), texts, random)
    return well_formed(fields)


def _changed_field(field: Field, lent: tuple[str, str], texts: Sequence[str], random: Random) -> Field:
    subfields, choice = list(field.subfields), random.random()
    index = random.randrange(len(subfields))
    code, text = subfields[index]
    if choice < 0.2:
        mark = random.choice("##0123456789")
        return field._replace(ind1=mark) if choice < 0.1 else field._replace(ind2=mark)
    if choice < 0.3:
        del subfields[index]
    elif choice < 0.45:
        new = random.choice((lent, (code, text), (code, random.choice(WORDS)), _FILLER))
        subfields.insert(random.randint(0, len(subfields)), new)
    elif choice < 0.5:
        random.shuffle(subfields)
    elif choice < 0.6:
        subfields[index] = random.choice((lent[0], random.choice("abcdefghiklnpstuwxz0245678"))), text
    else:
        other, cut = random.choice(texts), random.randrange(len(text) + 1)
        texts_now = (
            other,
            lent[1],
            text + other,
            f"{text} {other}",
            other + text,
            text[:cut],
            text[cut:],
            "",
        )
        subfields[index] = (
            code,
            random.choice((*texts_now, text[:-1], text.swapcase(), text[:cut] + other + text[cut:])),
        )
    return field._replace(subfields=tuple(subfields))


def reworded(record: Record, word: str, random: Random) -> Record:
    """The word goes into a subfield, or into all that have the same text."""
    places = [(f, n) for f, field in enumerate(record) for n in range(len(field.subfields))]
    if not places:
        return record
    f, n = place = random.choice(places)
    old, word = record[f].subfields[n][1], random.choice((word, word.capitalize()))
    words = old.split(" ")
    at = random.choice((0, 0, len(words), random.randrange(len(words))))
    words[at : at + random.choice((0, 1))] = [word]
    everywhere, new = random.random() < 0.3, " ".join(words)
    fields = list(record)
    for f, n in places:
        code, text = (subfields := fields[f].subfields)[n]
        if (f, n) == place or (everywhere and text == old):
            fields[f] = fields[f]._replace(subfields=(*subfields[:n], (code, new), *subfields[n + 1 :]))
    return well_formed(fields)


def simpler(record: Record) -> Iterator[Record]:
    """Records that are one step plainer, the largest steps first."""
    for index in range(len(record) if len(record) > 1 else 0):
        yield (*record[:index], *record[index + 1 :])
    for index, field in enumerate(record):
        for plainer in _simpler_field(field):
            yield (*record[:index], plainer, *record[index + 1 :])
    if (in_order := tuple(sorted(record, key=lambda field: (field.tag != "LDR", field.tag)))) != record:
        yield in_order


def _simpler_field(field: Field) -> Iterator[Field]:
    if (text := field.text) is not None and (usual := USUAL.get(field.tag)):
        same = (n for n in range(min(len(text), len(usual))) if text[n] != usual[n])
        texts = [
            usual,
            text[: len(usual)] + usual[len(text) :],
            *(text[:n] + usual[n] + text[n + 1 :] for n in same),
        ]
        yield from (field._replace(text=other) for other in texts if other != text)
    subfields = field.subfields
    for index, (code, text) in enumerate(subfields):
        plainer: list[tuple[tuple[str, str], ...]] = [()] * (len(subfields) > 1)
        plainer += [(("a", text),)] * (code != "a") + [(("b", text),)] * (code == _FILLER[0])
        plainer += [((code, word),) for word in WORDS[:2] if text not in WORDS[:5]]
        for new in plainer:
            yield field._replace(subfields=(*subfields[:index], *new, *subfields[index + 1 :]))
