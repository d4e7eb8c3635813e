"""Tables of results. They are stored as a header and cells, which holds their columns in order."""

from collections.abc import Iterable, Iterator
from typing import Any

Row = dict[str, Any]


def table_of(tables: dict[str, list[list[Any]]], name: str) -> list[Row]:
    header, *cells = tables[name]
    return [dict(zip(header, row, strict=True)) for row in cells]


def as_cells(rows: Iterable[Row], marks: Row) -> Iterator[list[Any]]:
    """With a header. Every row has the `marks`, such as "reliable", since a file travels alone."""
    count = 0
    for count, row in enumerate(rows, 1):
        if count == 1:
            yield [*row, *marks]
        yield [*row.values(), *marks.values()]
    if not count:
        yield [*marks]
