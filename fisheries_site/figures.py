"""Charts of lines, bands, bars and points, each with its figures in a table."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from django import template

from fisheries_site.charting import as_percent, ticks
from fisheries_site.display import figures

register = template.Library()

Row = dict[str, Any]
Place = Callable[[float, float], str]


@dataclass
class Layer:
    """Rows are (x, y), or (x, low, high) for a band or whiskers. A bar may add its base."""

    kind: str  # line, band, bars, points, whiskers or spans, which are whiskers on their side
    rows: Iterable[Sequence[Any]]
    style: str = "main"
    label: str = ""  # for the key

    def __post_init__(self) -> None:
        self.rows = [row for row in self.rows if None not in row]

    def places(self) -> list[tuple[float, float]]:
        if self.kind == "spans":
            return [(x, y) for y, *across in self.rows for x in across]
        return [(x, y) for x, *up in self.rows for y in up]

    def path(self, place: Place, bar_width: float) -> str:
        rows, half = list(self.rows), bar_width / 2
        if self.kind == "line":
            return "M" * bool(rows) + " ".join(place(x, y) for x, y in rows)
        if self.kind == "band":
            edge = [(x, low) for x, low, _ in rows] + [(x, high) for x, _, high in rows[::-1]]
            return "M" * bool(rows) + " ".join(place(*corner) for corner in edge)
        if self.kind == "bars":
            return "".join(
                f"M{place(x - half, sum(base))} {place(x - half, top)} "
                f"{place(x + half, top)} {place(x + half, sum(base))}Z"
                for x, top, *base in rows
            )
        if self.kind == "spans":
            return "".join(f"M{place(low, y)} {place(high, y)}" for y, low, high in rows)
        return "".join(f"M{place(x, up[0])} {place(x, up[-1])}" for x, *up in rows)


@dataclass
class Figure:
    y_label: str
    x_label: str
    layers: list[Layer]
    header: Sequence[str] = ()
    cells: Sequence[Sequence[Any]] = ()
    show_y: Callable[[float], str] = figures
    is_log: bool = False
    x_step: float | None = 1  # between years, ages or bands; none for a measure
    bar_width: float = 0.8
    height: int = 190
    y_values: list[float] = field(default_factory=list)  # more that the axis must reach
    x_names: dict[int, str] = field(default_factory=dict)  # in place of numbers


def whole_percent(value: float) -> str:
    return f"{value:.0%}"


def in_brackets(row: Row, name: str, show: Callable[[float], str] = figures) -> str:
    return f"{show(row[name])} ({show(row[f'{name}_lower'])} to {show(row[f'{name}_upper'])})"


def pairs(rows: Iterable[Row], x: str, y: str) -> list[tuple[Any, ...]]:
    return [(row[x], row[y]) for row in rows]


def limits(rows: Iterable[Row], x: str, y: str) -> list[tuple[Any, ...]]:
    return [(row[x], row[f"{y}_lower"], row[f"{y}_upper"]) for row in rows]


def ribbon(rows: list[Row], x: str, y: str, style: str = "main", label: str = "") -> list[Layer]:
    return [
        Layer("band", limits(rows, x, y), style),
        Layer("line", pairs(rows, x, y), style, label),
    ]


def grouped(rows: Iterable[Row], name: str) -> dict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[name]].append(row)
    return dict(sorted(groups.items()))


def _log_ticks(values: list[float]) -> list[float]:
    top = math.ceil(math.log10(max(values)))
    bottom = max(math.floor(math.log10(max(min(values), 1e-300))), top - 5)
    return [10.0**power for power in range(min(bottom, top - 1), top + 1)]


def _across(figure: Figure, xs: list[float]) -> tuple[float, float, Sequence[tuple[float, str]]]:
    """The ends of the axis, and its labels."""
    if not figure.x_step:
        marks = ticks([0, *xs])
        return marks[0], marks[-1], [(x, _short(x)) for x in marks]
    low, high = min(xs) - figure.x_step / 2, max(xs) + figure.x_step / 2
    if names := list(figure.x_names.items()):
        return low, high, names[:: 1 + len(names) * max(len(n) + 1 for _, n in names) // 42]
    most = 5 if high > 99 else 11
    step = next((s for s in (1, 2, 5, 10, 20, 50, 100, 200, 500) if (high - low) / s <= most), 2000)
    return (
        low,
        high,
        [(x, str(x)) for x in range(step * math.ceil(low / step), int(high) + 1, step)],
    )


def _short(value: float) -> str:
    for size, letter in ((1e9, "bn"), (1e6, "m"), (1e4, "k")):
        if abs(value) >= size:
            return figures(value / (1e3 if letter == "k" else size)) + letter
    return figures(value)


@register.inclusion_tag("parts/figure.html")
def figure(chart: Figure) -> dict[str, Any]:
    places = [place for layer in chart.layers for place in layer.places()]
    if not places:
        return {}
    left, right, marks = _across(chart, [x for x, _ in places])
    heights = [y for _, y in places] + chart.y_values
    levels = _log_ticks(heights) if chart.is_log else ticks(heights)
    scale = math.log if chart.is_log else float
    bottom, top = scale(levels[0]), scale(levels[-1])

    def down(y: float) -> float:
        return (top - scale(max(y, levels[0]))) / (top - bottom)

    def place(x: float, y: float) -> str:
        return f"{1000 * (x - left) / (right - left):.0f},{1000 * down(y):.0f}"

    show = _short if chart.show_y is figures else chart.show_y
    return {
        "chart": chart,
        "paths": [(layer, layer.path(place, chart.bar_width)) for layer in chart.layers],
        "levels": [(f"{chart.height * down(y):.1f}", show(y)) for y in levels],
        "ticks": [(as_percent((x - left) / (right - left)), text) for x, text in marks],
        "key": [layer for layer in chart.layers if layer.label and layer.rows],
    }
