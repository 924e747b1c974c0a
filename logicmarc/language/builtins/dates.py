"""Built-ins on dates. A date is a text such as "2024-02-29", so dates compare as texts do."""

import re
from collections.abc import Callable
from datetime import date, timedelta
from functools import lru_cache

from logicmarc.language.builtins.entry import NUMBER, TEXT, Builtin, Type
from logicmarc.language.refusal import RefusalError
from logicmarc.wording import Phrase, printable

ISO_LAYOUT = "yyyy-mm-dd"
_FIRST_YEAR = 1968  # of MARC, and so of the hundred years that two digits can mean
_PARTS = {
    "yyyy": "(?P<year>[0-9]{4})",
    "yy": "(?P<year>[0-9]{2})",
    "mm": "(?P<month>[0-9]{2})",
    "m": "(?P<month>[0-9]{1,2})",
    "dd": "(?P<day>[0-9]{2})",
    "d": "(?P<day>[0-9]{1,2})",
    "hh": "(?:[01][0-9]|2[0-3])",
    "ss": "[0-5][0-9]",
    "f": "[0-9]",
}
_FAULTY = Phrase("“{layout}” is no layout of a date")
_LAYOUTS = Phrase('Write the year, and then perhaps the month and the day, as in "yymmdd" or "d.m.yyyy".')


@lru_cache(maxsize=256)
def _pattern(layout: str) -> re.Pattern[str]:
    parts = [match[0] for match in re.finditer(r"([a-zA-Z])\1*|.", layout, re.DOTALL)]
    known = [part.lower() for part in parts]
    if "hh" in known:  # from there on, mm is the minute
        known = ["ss" if part == "mm" and n > known.index("hh") else part for n, part in enumerate(known)]
    units = "".join(sorted(part[0] for part in known if part[0] in "ymd"))
    if units not in ("y", "my", "dmy") or any(part[0] in "ymdhs" and part not in _PARTS for part in known):
        raise RefusalError(_FAULTY.fill(layout=printable(layout[:100])), _LAYOUTS)
    return re.compile("".join(_PARTS.get(k) or re.escape(part) for k, part in zip(known, parts, strict=True)))


def read_date(text: str, layout: str) -> date | None:
    if not (match := _pattern(layout).fullmatch(text)):
        return None
    parts = match.groupdict()
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year = _FIRST_YEAR + (year - _FIRST_YEAR) % 100
    try:
        return date(year, int(parts.get("month", 1)), int(parts.get("day", 1)))
    except ValueError:
        return None


def _add_months(day: date, months: int) -> date:
    from calendar import monthrange

    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    first = date(year, month + 1, 1)
    return first.replace(day=min(day.day, monthrange(first.year, first.month)[1]))


def _months_between(first: date, last: date) -> int:
    if last < first:
        return -_months_between(last, first)
    months = (last.year - first.year) * 12 + last.month - first.month
    return months - (_add_months(first, months) > last)


def _on_dates(parameters: tuple[Type, ...], result: Type, compute: Callable[..., date | int]) -> Builtin:
    """Its texts are dates. It has no value for any other text, or outside the years 1 to 9999."""

    def python(*arguments: str | int) -> str | int | None:
        values = [read_date(value, ISO_LAYOUT) if isinstance(value, str) else value for value in arguments]
        try:
            found = None if None in values else compute(*values)
        except (ValueError, OverflowError):
            return None
        return found.isoformat() if isinstance(found, date) else found

    return Builtin(parameters, result, python, values="maybe")


BUILTINS = {
    "date": Builtin(
        (TEXT, TEXT),
        TEXT,
        lambda text, layout: (day := read_date(text, layout)) and day.isoformat(),
        values="maybe",
        check=_pattern,
    ),
    "year": _on_dates((TEXT,), NUMBER, lambda day: day.year),
    "days_between": _on_dates((TEXT, TEXT), NUMBER, lambda first, last: (last - first).days),
    "months_between": _on_dates((TEXT, TEXT), NUMBER, _months_between),
    "add_days": _on_dates((TEXT, NUMBER), TEXT, lambda day, days: day + timedelta(days)),
    "add_months": _on_dates((TEXT, NUMBER), TEXT, _add_months),
}
