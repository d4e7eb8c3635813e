"""Reading figures pasted from a spreadsheet. A failure is a ValueError with a sentence."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from surveys.importing.rows import BLANKS
from surveys.numbers import parse_number
from surveys.words import key, quoted

MAX_GROUPS = 200
ORDER_HEADINGS = {"pass", "run", "sample", "unit", "passnumber", "runnumber", "samplenumber", "i"}
SAMPLE_NAME = re.compile(r"(?P<pass>pass|run)[0-9]+|(sample|unit|day|week|occasion)[0-9]+")
NOT_NAMES = {"x", "nd", "nr", "nf", "nil", "none", "blank", "missing"}
YEARS = range(1950, 2050)
THOUSANDS = re.compile(r"[0-9]{1,3}(,[0-9]{3})+")
# Two letters together, or an age class. "3x" is more likely a slip than a name.
NAME = re.compile(r"[^\W\d_]{2}|^[^\W\d_]|0\+")


@dataclass(frozen=True)
class Column:
    name: str
    label: str
    other_headings: str = ""  # separated by spaces

    def has_heading(self, word: str) -> bool:
        return word in (key(self.name), key(self.label), *self.other_headings.split())


class Pasted(NamedTuple):
    label: str
    values: dict[str, Any]


class Line(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    def value(self, index: int) -> float | None:
        try:
            number = parse_number(self.cell(index)) if self.cell(index) else None
        except ValueError as error:
            raise ValueError(f"Line {self.number}: {error}") from None
        return int(number) if number is not None and number.is_integer() else number


@dataclass
class Plan:
    """Which cells of a line hold the group's name, the pass number and each input."""

    labels: list[int]
    inputs: dict[str, list[int]]
    order: int | None = None
    line_is_group: bool = True  # or else one sample of a group


def read_paste(text: str, columns: Sequence[Column], *, series: bool) -> list[Pasted]:
    """With `series`, each input is a list with a value for each pass or sample."""
    lines = _lines(text)
    width = max(len(line.cells) for line in lines)
    if width > 1:  # in a single column, a blank line is a blank value
        lines = [line for line in lines if line.cells]
    first = lines[0].cells
    is_header = (
        _is_name(first[0]) if width == 1 and first else first and not any(map(_is_number, first))
    )
    header = lines.pop(0) if is_header else None
    if width == 1 and len(columns) > 1 and not series:
        lines, header = [Line(1, [line.cell(0) for line in lines])], None
    elif width == 1 and len(columns) == 1:
        label = header.cell(0) if header and not columns[0].has_heading(key(header.cell(0))) else ""
        return [Pasted(label, {columns[0].name: [line.value(0) for line in lines]})]
    plan = (
        _by_heading(header, lines, columns, series) if header else _by_place(lines, columns, series)
    )
    groups = _by_line(lines, plan, series) if plan.line_is_group else _by_sample(lines, plan)
    if len(groups) > MAX_GROUPS:
        raise ValueError(f"Paste at most {MAX_GROUPS} groups at a time.")
    return groups


def _lines(text: str) -> list[Line]:
    rows = text.lstrip("\ufeff").splitlines()
    commas = [row.strip() for row in rows if "," in row]
    if len(rows) > 1 and commas and all(map(THOUSANDS.fullmatch, commas)):
        raise ValueError(
            f"{quoted(commas[0])} could be one number or two. Remove the comma, or put a space "
            "after it."
        )
    delimiter = next((mark for mark in "\t;," if mark in text), None)
    try:
        table = (
            list(csv.reader(rows, delimiter=delimiter, strict=True))
            if delimiter
            else map(_words, rows)
        )
    except csv.Error:
        raise ValueError("The quotation marks do not pair up.") from None
    lines = []
    for number, row in enumerate(table, 1):
        cells = ["" if cell.strip().lower() in BLANKS else cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        lines.append(Line(number, cells))
    while lines and not lines[-1].cells:
        lines.pop()
    if not any(_is_number(cell) for line in lines for cell in line.cells):
        raise ValueError("No numbers were found. Separate names from numbers with tabs or commas.")
    return lines


def _words(row: str) -> list[str]:
    """Spaces separate only numbers, since a name such as "Site 1" would lose its end."""
    return row.split() if all(map(_is_number, row.split())) else [row]


def _is_number(cell: str) -> bool:
    try:
        parse_number(cell)
    except ValueError:
        return False
    return True


def _is_name(cell: str) -> bool:
    counted = _is_number(cell.split()[0])  # such as "38 fish"
    return bool(NAME.search(cell)) and not counted and key(cell) not in NOT_NAMES


def _holds_names(lines: list[Line], index: int) -> bool:
    cells = [line.cell(index) for line in lines if line.cell(index)]
    return bool(cells) and all(map(_is_name, cells))


def _look_like_labels(numbers: list[Any]) -> bool:
    if None in numbers:
        return False
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    counting = len(steps) > 1 and all(0 < step <= 5 for step in steps)
    from_one = len(numbers) > 1 and set(numbers) == set(range(1, len(numbers) + 1))
    return counting or from_one or all(number in YEARS for number in numbers)


def _by_place(lines: list[Line], columns: Sequence[Column], series: bool) -> Plan:
    width = max(len(line.cells) for line in lines)
    start = next(index for index in range(width + 1) if not _holds_names(lines, index))
    labels, places = list(range(start)), list(range(start, width))
    if series and len(columns) == 1:
        if _look_like_labels([line.value(start) for line in lines]):
            raise ValueError(
                "The first numbers look like pass or site numbers, or years. Add a line of "
                "headings, such as “pass, catch” or “site, pass 1, pass 2”."
            )
        named = [SAMPLE_NAME.fullmatch(key(line.cell(start - 1))) for line in lines if start]
        if named and all(named) and len(places) == 1:
            return Plan(labels[:-1], {columns[0].name: places}, line_is_group=False)
        if named and all(match and match["pass"] for match in named):
            raise ValueError(
                "Each line is a pass. Paste one group’s column, or a line for each group."
            )
        return Plan(labels, {columns[0].name: places})
    if len(places) > len(columns):
        raise ValueError(f"There are too many columns. Give {_listed(columns)}, or add headings.")
    inputs = {column.name: [place] for column, place in zip(columns, places, strict=False)}
    return Plan(labels, inputs, line_is_group=not series)


def _by_heading(header: Line, lines: list[Line], columns: Sequence[Column], series: bool) -> Plan:
    plan = Plan([], {})
    numbered: dict[tuple[str, int], int] = {}
    for index in range(max(len(line.cells) for line in (header, *lines))):
        word = key(header.cell(index))
        stem, digits = (word.rstrip("0123456789") if series else word), re.sub(r".*\D", "", word)
        column = next((column for column in columns if column.has_heading(stem)), None)
        if series and word in ORDER_HEADINGS:
            plan.order = index
        elif column:
            if numbered.setdefault((column.name, int(digits[:9] or 0)), index) != index:
                raise ValueError(f"Two columns are both {quoted(header.cell(index))}.")
        elif not numbered or _holds_names(lines, index):
            plan.labels.append(index)
        elif any(line.cell(index) for line in lines):
            raise ValueError(
                f"The column {quoted(header.cell(index))} is not one of: {_listed(columns)}."
            )
    if not numbered:
        advice = ", numbered from 1 if each line is a group" * series
        raise ValueError(f"No heading was recognised. Use {_listed(columns)}{advice}.")
    plan.line_is_group = not series or any(number for _, number in numbered)
    for name, number in sorted(numbered):
        places = plan.inputs.setdefault(name, [])
        if series and plan.line_is_group and number != len(places) + 1:
            raise ValueError(f"The headings for {name} must be numbered from 1, with none missing.")
        places.append(numbered[name, number])
    return plan


def _listed(columns: Sequence[Column]) -> str:
    return ", ".join(column.label.lower() for column in columns)


def _label(line: Line, plan: Plan) -> str:
    return " ".join(filter(None, map(line.cell, plan.labels)))


def _by_line(lines: list[Line], plan: Plan, series: bool) -> list[Pasted]:
    groups = []
    for line in lines:
        cells = {name: list(map(line.value, places)) for name, places in plan.inputs.items()}
        values: dict[str, Any] = {
            name: cell[0] for name, cell in cells.items() if cell and cell[0] is not None
        }
        if series:
            filled = (i for cell in cells.values() for i, v in enumerate(cell, 1) if v is not None)
            length = max(filled, default=0)
            values = {name: cell[:length] for name, cell in cells.items()}
        groups.append(
            Pasted(_label(line, plan) or f"Line {line.number}" * (len(lines) > 1), values)
        )
    return groups


def _by_sample(lines: list[Line], plan: Plan) -> list[Pasted]:
    """A blank name carries on the group above."""
    members: dict[str, list[Line]] = {}
    label = ""
    for line in lines:
        label = _label(line, plan) or label
        members.setdefault(label, []).append(line)
    if len(members) == len(lines) > 1 and plan.order is None:  # the names are the samples' own
        members = {"": lines}
    groups = []
    for label, samples in members.items():
        if plan.order is not None:
            by_number = {line.value(plan.order): line for line in samples}
            if by_number.keys() != set(range(1, len(samples) + 1)):
                which = f" of {quoted(label)}" if label else ""
                raise ValueError(f"Number the lines{which} from 1, with none missing or repeated.")
            samples = [by_number[number] for number in range(1, len(samples) + 1)]
        inputs = plan.inputs.items()
        groups.append(
            Pasted(label, {n: [line.value(at[0]) for line in samples] for n, at in inputs})
        )
    return groups
