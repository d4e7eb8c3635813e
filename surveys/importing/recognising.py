"""Choosing a table's layout and columns, from its header or from a match that someone made."""

from collections import Counter
from itertools import islice
from typing import Any

from surveys.importing.conventions import learn_conventions
from surveys.importing.entries import Reading
from surveys.importing.files.limits import NotRecognised, Unreadable
from surveys.importing.files.table import Source, Table, open_table
from surveys.importing.headings import factor_of, meanings_of, quantities_named, unnumbered
from surveys.importing.layouts.base import Layout
from surveys.importing.layouts.fish_sheet import FishSheet
from surveys.importing.layouts.long_sheet import LongSheet, SpeciesAcross
from surveys.importing.layouts.nfpd_counts import NfpdCounts
from surveys.importing.layouts.nfpd_measurements import NfpdBanded, NfpdBulk, NfpdLengths
from surveys.importing.layouts.nfpd_sites import NfpdSites
from surveys.importing.layouts.nfpd_species import SpeciesList
from surveys.importing.layouts.site_sheet import SiteSheet
from surveys.importing.layouts.survey_columns import STANDING
from surveys.importing.layouts.wide_sheet import WideSheet
from surveys.importing.report import Place
from surveys.importing.rows import Sheet
from surveys.words import key

NFPD: list[type[Layout]] = [NfpdCounts, NfpdLengths, NfpdBanded, NfpdBulk, NfpdSites]
# Tables with no site or survey in them. Higher layers add their own.
REFERENCE: list[type[Layout]] = [SpeciesList]
SHEETS: list[type[Layout]] = [WideSheet, LongSheet, SpeciesAcross, FishSheet]
RESULTS_EXPORT = {"estimator", "captureprobability", "pa", "pf"}
SAMPLE_ROWS = 20


def reading_order(layout: Layout) -> int:
    """Species come before what names them, sites before surveys, and counts before fish."""
    order = [*REFERENCE, NfpdSites, SiteSheet, NfpdCounts, *SHEETS, *NFPD]
    return order.index(type(layout))


def find_table(source: Source) -> Table:
    def known(header: list[str]) -> int:
        fixed = (_fixed_meanings(kind, header) for kind in (*NFPD, *REFERENCE))
        return max(len(set(meanings) - {""}) for meanings in (meanings_of(header), *fixed))

    return open_table(source, known)


def describe(table: Table) -> dict[str, Any]:
    """What the page that matches columns needs."""
    rows = [cells for _, cells in islice(table.rows(), SAMPLE_ROWS)]
    width = max(map(len, [table.header, *rows]))
    samples = [
        [text[:40] for cells in rows if (text := "".join(cells[index : index + 1]).strip())]
        for index in range(width)
    ]
    header = [heading[:200] for heading in table.header] + [""] * (width - len(table.header))
    return {"header": header, "samples": samples, "has_rows": bool(rows)}


def _fixed_meanings(kind: type[Layout], header: list[str]) -> list[str]:
    return [kind.headings.get(key(heading), "") for heading in header]


def sheet_kind(columns: set[str]) -> type[Layout]:
    names = {unnumbered(column) + "_" * (column != unnumbered(column)) for column in columns}
    if "pass_" in names:
        return WideSheet
    if "species_count_" in names:
        return SpeciesAcross
    if "length_mm" in names or ("weight_g" in names and "count" not in names):
        return FishSheet
    if names & {"count", "pass"}:
        return LongSheet
    is_placed = names & {"grid_reference", "latitude"}
    return SiteSheet if is_placed and not names & {"date", "species"} else WideSheet


def own_meanings(header: list[str]) -> list[str]:
    meanings = meanings_of(header)
    extra = {key(column): column for column in STANDING}
    meanings = [m or extra.get(key(h), "") for m, h in zip(meanings, header, strict=True)]
    if sheet_kind({meaning.split(" ")[0] for meaning in meanings}) is FishSheet:
        ages = [index for index, heading in enumerate(header) if key(heading) == "age"]
        for index in ages if "age_band" not in meanings else ():
            meanings[index] = "age_band"  # a fish's own age, which need not be one of our classes
    return meanings


def recognise(table: Table) -> tuple[type[Layout], list[str]]:
    header = table.header
    if set(map(key, header)) >= RESULTS_EXPORT:
        raise Unreadable(
            "This is an export of results, which holds derived catches. Import the export of "
            "surveys instead."
        )
    own = own_meanings(header)
    for kind in REFERENCE:
        meanings = _fixed_meanings(kind, header)
        is_all = all(meaning for meaning, heading in zip(meanings, header, strict=True) if heading)
        if is_all and not missing_columns(kind, meanings, {}):
            return kind, meanings
    options = [(kind, _fixed_meanings(kind, header)) for kind in NFPD]
    options = [(kind, meanings) for kind, meanings in options if len(set(meanings) - {""}) > 1]
    options.append((sheet_kind({meaning.split(" ")[0] for meaning in own}), own))

    def fit(option: tuple[type[Layout], list[str]]) -> tuple[bool, int]:
        kind, meanings = option
        is_whole = not missing_columns(kind, meanings, {})
        return is_whole, 0 if is_whole else len(set(meanings))

    kind, meanings = max(options, key=fit)
    if meanings is own and {"site", "date"}.isdisjoint(missing_columns(kind, own, {})):
        _require_units(table, kind, meanings)
    return kind, meanings


def missing_columns(kind: type[Layout], meanings: list[str], fixed: dict[str, str]) -> list[str]:
    present = {meaning.split(" ")[0] for meaning in meanings} | set(fixed)
    return [column for column in kind.required if column not in present]


def repeated_columns(meanings: list[str]) -> list[str]:
    counts = Counter(meaning.split(" ")[0] for meaning in meanings if meaning)
    return [column for column, count in counts.items() if count > 1]


def _require_units(table: Table, kind: type[Layout], meanings: list[str]) -> None:
    """Guessing a unit would risk a wrong grade, and so would ignoring the column."""
    present = {meaning.split(" ")[0] for meaning in meanings}
    for heading, meaning in zip(table.header, meanings, strict=True):
        named = [] if meaning else quantities_named(heading)
        wanted = [
            c for c in named if kind.reads(c) or (c == "length_mm" and "pass_1" not in present)
        ]
        if wanted and not present.intersection(wanted):
            raise NotRecognised(
                f"The unit of a column is missing or not known: {heading[:60]}. Match the columns "
                f"on the Import page, or name it {' or '.join(wanted)} if that is its unit.",
                table.header_row,
            )


def open_layout(
    table: Table, kind: type[Layout], meanings: list[str], fixed: dict[str, str], reading: Reading
) -> tuple[Layout, list[str]]:
    """Also gives the headings that are ignored."""
    table.header.extend([""] * (len(meanings) - len(table.header)))
    header, report = table.header, reading.report
    if missing := missing_columns(kind, meanings, fixed):
        raise NotRecognised(
            f"This {kind.title} has no column for: {', '.join(missing)}. Rename the columns, or "
            "match them on the Import page.",
            table.header_row,
        )
    meanings = [meaning if kind.reads(meaning.split(" ")[0]) else "" for meaning in meanings]
    for column in repeated_columns(meanings):
        both = [h for h, m in zip(header, meanings, strict=True) if m.split(" ")[0] == column]
        message = f"Two columns are both {column}: {both[0][:60]} and {both[1][:60]}. Keep one."
        raise NotRecognised(message, table.header_row)
    positions = {m.split(" ")[0]: index for index, m in enumerate(meanings) if m}
    factors = {m.split(" ")[0]: factor_of(m) for m in meanings if factor_of(m) != 1}
    sheet = Sheet(table, positions, factors, fixed, report)
    layout = kind(sheet, reading)
    reals, wholes = (
        [positions[c] for c in cs if c in positions] for cs in (kind.reals, kind.wholes)
    )
    wholes += [index for column, index in positions.items() if column.startswith("species_count")]
    sheet.conventions = learn_conventions(
        table, reals, wholes, positions.get(kind.date_column), report
    )
    if kind.headings:  # a download, whose only unnamed column numbers its rows, however sorted
        sheet.conventions.numbering = {index for index, name in enumerate(header) if not name}
    if table.encoding == "cp1252":
        message = "This is not UTF-8, so it is read as Windows-1252. Check its accents."
        report.warn(Place(sheet.name), message)
    return layout, [
        h[:60] for h, meaning in zip(header, meanings, strict=True) if h and not meaning
    ]
