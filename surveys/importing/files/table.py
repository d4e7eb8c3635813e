"""Finding a table's delimiter and header."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from surveys.importing.files.limits import Unreadable
from surveys.importing.files.text import encoding_of, records

DELIMITERS = ",\t;|"
HEADER_SEARCH_ROWS = 50
MERGED = "\x01"  # starts a workbook's cell that is merged with the one above, and repeats it


class Merged(str):
    pass


@dataclass(frozen=True)
class Source:
    """One table, as delimited text: a file, a member of a zip, or a workbook's sheet."""

    name: str
    path: Path
    workbook: str = ""  # its name


@dataclass(frozen=True)
class Table:
    source: Source
    encoding: str
    delimiter: str
    header_row: int
    header: list[str]

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The rows below the header that hold anything, read afresh at each call."""
        for number, cells in records(self.source.path, self.encoding, self.delimiter):
            if number > self.header_row and "".join(cells).strip():
                yield number, _with_merges(cells) if self.source.workbook else cells


def _with_merges(cells: list[str]) -> list[str]:
    return [Merged(cell[1:]) if cell.startswith(MERGED) else cell for cell in cells]


def open_table(source: Source, known_columns: Callable[[list[str]], int]) -> Table:
    """The header is the early row, split by whichever delimiter, with most known columns.

    Where no row has two, it is the first with most words in it. An earlier table's header wins
    over a better one, or that table would be passed over as a title.
    """
    encoding = "utf-8" if source.workbook else encoding_of(source.path)
    best, top_score, failure = None, (0, 1), None
    for delimiter in "," if source.workbook else DELIMITERS:
        try:
            rows = islice(records(source.path, encoding, delimiter), HEADER_SEARCH_ROWS)
            for number, cells in rows:
                header = [" ".join(cell.removeprefix(MERGED).split()) for cell in cells]
                known = known_columns(header)
                if best and best.delimiter == delimiter and number > best.header_row + 1:
                    is_full = is_header(top_score[0], best.header)
                    if is_full and known > top_score[0]:
                        break
                score = (known, 0) if known > 1 else (0, sum(c[:1].isalpha() for c in header))
                if score > top_score:
                    best, top_score = Table(source, encoding, delimiter, number, header), score
        except Unreadable as error:
            failure = failure or error
    if failure and not top_score[0]:
        raise failure
    if best is None:
        raise NoTable(
            f"No header row was found in the first {HEADER_SEARCH_ROWS} rows. A table needs a row "
            "of column names, separated by commas, tabs or semicolons."
        )
    return best


def is_header(known: int, cells: list[str]) -> bool:
    return known >= 3 and 2 * known > sum(map(bool, cells))


class NoTable(Unreadable):
    pass
