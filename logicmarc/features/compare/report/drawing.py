"""Two kinds of plot as SVG: values with their intervals, and a shaded grid."""

import re
import textwrap
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from logicmarc.features.compare.model import Estimate
from logicmarc.reports.terminal import width
from logicmarc.wording import printable

_LETTER, _LINE, _MARGIN, _AXIS = 7.2, 16, 16, 420  # pixels
_LONGEST_LABEL = 60
_INK, _FAINT = "#1c2330", "#d5dae3"
_COLOURS = ("#144b96", "#d55e00", "#007a5a", "#a8508a", "#8a6d00", "#566074")


class Cell(NamedTuple):
    text: str
    shade: float  # from 0 to 1


def intervals(
    title: str,
    series: Sequence[str],
    rows: Sequence[tuple[str, Sequence[Estimate | None]]],
    ticks: Sequence[str],
) -> str:
    """Each row has a value for each series. `ticks` label the axis evenly, from 0 to 1."""
    left = _MARGIN + _room([label for label, _ in rows]) + 10
    size = max(left + _AXIS + 2 * _MARGIN, _room(series) + 4 * _MARGIN)
    parts, top = _title(title, size)
    for n, name in enumerate(series if len(series) > 1 else ()):
        parts += [_mark(_MARGIN + 4, top - 4, n), _text(_MARGIN + 14, top, _cut(name))]
        top += _LINE
    step = 10 * len(series) + 10
    bottom = top + step * len(rows)
    for n, tick in enumerate(ticks):
        x = left + _AXIS * n / (len(ticks) - 1)
        parts += [_line(x, top, x, bottom, _FAINT), _text(x, bottom + _LINE, tick, 'text-anchor="middle"')]
    for number, (label, values) in enumerate(rows):
        y = top + step * number
        parts += [
            _line(left, y + step, left + _AXIS, y + step, _FAINT),
            _label(left - 10, y + step / 2, label),
        ]
        for n, value in enumerate(values):
            if value:
                level, colour = y + 10 * n + 10, _COLOURS[n % len(_COLOURS)]
                parts.append(
                    _line(left + _AXIS * value.low, level, left + _AXIS * value.high, level, colour, 2)
                )
                parts.append(_mark(left + _AXIS * value.value, level, n))
    return _svg(title, size, bottom + _LINE + _MARGIN, parts)


def grid(title: str, rows: Sequence[str], columns: Sequence[str], cells: dict[tuple[int, int], Cell]) -> str:
    wide, high = max(_room([cell.text for cell in cells.values()]) + 8, 26), 24
    left = _MARGIN + _room(rows) + 8
    size = max(left + wide * len(columns) + _MARGIN, _AXIS)
    parts, top = _title(title, size)
    top += _room(columns)
    for n, label in enumerate(columns):
        x = left + wide * (n + 0.5) + 4
        parts.append(_text(x, top - 6, _cut(label), f'transform="rotate(-90 {x:.1f} {top - 6:.1f})"'))
    for r, label in enumerate(rows):
        y = top + high * r
        parts.append(_label(left - 8, y + high / 2, label))
        for c in range(len(columns)):
            x, (text, shade) = left + wide * c, cells.get((r, c), Cell("", 0))
            fill = "#" + "".join(f"{round(255 + (dark - 255) * shade):02x}" for dark in (20, 75, 150))
            box = f'x="{x:.1f}" y="{y:.1f}" width="{wide:.1f}" height="{high}"'
            parts.append(f'<rect {box} fill="{fill}" stroke="{_FAINT}"/>')
            style = f'text-anchor="middle" fill="{"#fff" if shade > 0.6 else _INK}"'
            parts += [_text(x + wide / 2, y + high / 2 + 4, text, style)] if text else []
    return _svg(title, size, top + high * len(rows) + _MARGIN, parts)


def _svg(title: str, wide: float, high: float, parts: list[str]) -> str:
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{wide:.0f}" height="{high:.0f}"'
        f' viewBox="0 0 {wide:.0f} {high:.0f}" role="img" font-family="sans-serif" font-size="12" fill="{_INK}">'
    )
    ground = '<rect width="100%" height="100%" fill="#fff"/>'
    return "\n".join([head, f"<title>{_escaped(title)}</title>", ground, *parts, "</svg>\n"])


def _title(title: str, size: float) -> tuple[list[str], float]:
    """Its lines, and where the plot may start."""
    lines = textwrap.wrap(printable(title), int((size - 2 * _MARGIN) / _LETTER))
    parts = [
        _text(_MARGIN, _MARGIN + 8 + _LINE * n, line, 'font-weight="bold"') for n, line in enumerate(lines)
    ]
    return parts, 2 * _MARGIN + _LINE * len(lines)


def _mark(x: float, y: float, series: int) -> str:
    """The shapes tell the series apart in black and white."""
    shapes = (
        "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0",
        "m-3.5 -3.5h7v7h-7z",
        "m0 -4.5l4.5 8h-9z",
        "m0 -5l5 5l-5 5l-5 -5z",
    )
    return f'<path d="M{x:.1f} {y:.1f}{shapes[series % len(shapes)]}" fill="{_COLOURS[series % len(_COLOURS)]}"/>'


def _line(x1: float, y1: float, x2: float, y2: float, colour: str, thick: int = 1) -> str:
    return f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" stroke="{colour}" stroke-width="{thick}"/>'


def _label(x: float, middle: float, text: str) -> str:
    return _text(x, middle + 4, _cut(text), 'text-anchor="end"')


def _text(x: float, y: float, text: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{_escaped(text)}</text>'


def _escaped(text: str) -> str:
    return escape(re.sub("[\ud800-\udfff\ufffe\uffff]", "\ufffd", printable(text)))  # XML has none of these


def _cut(text: str) -> str:
    """In the middle, as paths differ at their ends."""
    text, half = printable(text), _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[-half:]}"


def _room(labels: Sequence[str]) -> float:
    return _LETTER * max((width(_cut(label)) for label in labels), default=0)
