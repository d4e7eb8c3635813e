"""One sheet, saved in every way that people save it."""

import datetime
import re

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from surveys.models import Survey
from surveys.records import load_records
from tests.support.workbooks import Tall, ods, unzipped, xls, xlsx, zipped

HEADER = "river site date length_m width_m depth_cm species age_class pass_1 pass_2 pass_3".split()
AUGUST, SEPTEMBER = datetime.date(2011, 8, 4), datetime.date(2012, 9, 14)
ROWS = [
    ["Dwyryd", "Pont Fâch", AUGUST, 1200, 2.345, 29, "Brown trout", ">0+", 38, 26, 12],
    ["Dwyryd", "Pont Fâch", AUGUST, 1200, 2.345, 29, "Brown trout", "0+", 1234, 10, 0],
    ["Dùn", "Allt a’ Mhàil", SEPTEMBER, 100, 2.5, 7, "Atlantic salmon", "0+", 20, 10, None],
]
TRUTH = {
    ("Dwyryd", "Pont Fâch", AUGUST, 1200, 2.345, 29, "Brown trout >0+"): [38, 26, 12],
    ("Dwyryd", "Pont Fâch", AUGUST, 1200, 2.345, 29, "Brown trout 0+"): [1234, 10, 0],
    ("Dùn", "Allt a’ Mhàil", SEPTEMBER, 100, 2.5, 7, "Atlantic salmon 0+"): [20, 10],
}
TABLE = [HEADER, *ROWS]
WORDS = "River Name,SITE NAME,Survey Date,Length (m),Mean Width (m),Depth (cm),Species,Age,Run 1"


def text(rows=TABLE, delimiter=",", form="{}"):
    cells = ([form.format("" if cell is None else cell) for cell in row] for row in rows)
    return "".join(delimiter.join(row) + "\n" for row in cells)


def changed(content, *pairs):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in content
        content = content.replace(old, new)
    return content


def dated(first, second):
    return changed(CLEAN, "2011-08-04", first, "2012-09-14", second)


def with_mac_dates(book):
    book.epoch = CALENDAR_MAC_1904


CLEAN, SEMICOLONS = text(), text(delimiter=";").replace(".", ",")
LONG = [
    [*HEADER[:8], "Run", "Catch"],
    *([*r[:8], n, r[7 + n]] for n in (3, 1, 2) for r in ROWS if r[7 + n] is not None),
]
COVER = {"Notes": [["Surveys by the Dwyryd team"], ["Site", "Who"], ["Ford", "Crew A"]]}
FORMS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": text(delimiter="\t"),
    "semicolons and decimal commas": SEMICOLONS,
    "sep line": "sep=;\n" + SEMICOLONS,
    "quoted decimal commas": text(form='"{}"').replace(".", ","),
    "thousands": changed(CLEAN, "1200", '"1,200"', "1234", '"1,234"'),
    "continental thousands": changed(SEMICOLONS, "1200", "1.200", "1234", "1.234"),
    "spaced thousands": changed(SEMICOLONS, "1200", "1\u202f200", "1234", "1 234"),
    "stray spaces": text(form="  {}\u00a0"),
    "spaces round quotes": text(form=' "{}" '),
    "title": "Surveys by site, and date\nDwyryd team\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "empty columns": text([["", *row[:3], "", *row[3:], *[""] * 600] for row in TABLE]),
    "row numbers": text([[number or "", *row] for number, row in enumerate(TABLE)]),
    "named row numbers": text([[number or "No.", *row] for number, row in enumerate(TABLE)]),
    "reversed": text([row[::-1] for row in [HEADER, *ROWS[::-1]]]),
    "words": f"{WORDS},2nd run,Third pass\n" + text(ROWS),
    "depth in metres": changed(CLEAN, "depth_cm", "Depth (m)", ",29,", ",0.29,", ",7,", ",0.07,"),
    "length in km": changed(CLEAN, "length_m", "Length (km)", "1200", "1.2", "100", ".1"),
    "latin names": changed(CLEAN, "Brown trout", "SALMO TRUTTA", "Atlantic salmon", "salmo salar"),
    "codes": changed(CLEAN, "Brown trout", "111", "Atlantic salmon", "118"),
    "fry and parr": changed(CLEAN, ",>0+", ",Parr", ",0+", ", fry"),
    **{
        f"blank as {blank}": changed(CLEAN, "10,\n", f"10,{blank}\n")
        for blank in ("NA", "n/a", "-")
    },
    "whole decimals": changed(CLEAN, ",12\n", ",12.0\n"),
    "4/8/11": dated("4/8/11", "14/9/12"),
    "04.08.2011": dated("04.08.2011", "14.09.2012"),
    "4 Aug 2011": dated("4 Aug 2011", "14-Sep-12"),
    "month first": dated("8/4/11", "9/14/12"),
    "day numbers": dated("40759", "41166"),
    "weekdays": dated("Thu 4/8/11", '"Friday, 14 September 2012"'),
    "times": dated("2011-08-04 00:00:00", "14/09/2012 10:30"),
    "total": CLEAN + ",Total,,,,,,,1292,46,12\n",
    "species total": CLEAN + text([[*ROWS[0][:6], "TOTAL", "", 1272, 36, 12]]),
    "subtotal": CLEAN + ",Pont Fâch Total,,,,,,,1272,36,12\n",
    "total column": text([[*row, 5 if number else "Total"] for number, row in enumerate(TABLE)]),
    "header repeated": CLEAN.replace("Dùn", text([HEADER]) + "Dùn"),
    "long": text(LONG),
    "xlsx": xlsx(COVER | {"Data": [["Title"], [], *TABLE]}),
    "xlsx from a Mac": xlsx({"Data": TABLE}, with_mac_dates),
    "xlsx, a sheet a year": xlsx({"2011": TABLE[:3], "Empty": [], "2012": [HEADER, ROWS[2]]}),
    "xls": xls(COVER | {"Data": [["Title"], [], *TABLE]}),
    "ods": ods(COVER | {"Data": [["Title"], [], *TABLE]}),
    "zip": zipped(
        {
            "a/2011.csv": text(TABLE[:3]),
            "../2012.xlsx": xlsx({"Data": [HEADER, ROWS[2]]}),
            "__MACOSX/a/._2011.csv": b"\0\5\26",
            "map.pdf": b"%PDF",
        }
    ),
}


def stored():
    return {
        (s.site.river_name, s.site.name, s.date, s.length_m, s.width_m, s.depth_cm, str(c.group)): (
            c.counts
        )
        for record in load_records(Survey.objects.all())
        for s in [record.survey]
        for c in record.catches
    }


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_surveys(run_import, form):
    assert run_import(FORMS[form]).errors == []
    assert stored() == TRUTH


def test_another_form_of_a_stored_sheet_changes_nothing(run_import):
    run_import(CLEAN)
    assert run_import(FORMS["long"], FORMS["reversed"]).surveys == {"unchanged": 2}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_welsh_letters_outside_windows_1252(run_import, encoding):
    run_import(CLEAN.replace("Pont Fâch", "Tŷ Dŵr").encode(encoding))
    assert Survey.objects.filter(site__name="Tŷ Dŵr").count() == 1


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (dated("4/8/11", "9/3/12"), "either order. They are read day first"),
        (FORMS["month first"], "read month first: “9/14/12” shows it"),
        (FORMS["day numbers"], "“40759” is 4 Aug 2011"),
        (FORMS["total"], "row of totals"),
        (FORMS["cp1252"], "Windows-1252"),
        (dated("2011-04-08", "14/9/12"), "day and month swapped"),
    ],
)
def test_a_choice_is_never_silent(run_import, content, said):
    assert any(said in problem.message for problem in run_import(content, dry_run=True).warnings)


def test_the_clean_sheet_raises_no_doubt(run_import):
    assert run_import(CLEAN).warnings == []


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_an_error_in_a_cell_is_not_a_blank(run_import, write):
    (error,) = run_import(write({"Data": [[], HEADER, [*ROWS[0][:-1], "#REF!"]]})).errors
    assert (error.file, error.row, error.column) == ("1.csv, sheet Data", 3, "pass_3")
    assert error.value == "#REF!"


@pytest.mark.parametrize("write", [xlsx, xls, ods])
@pytest.mark.parametrize(("column", "is_read"), [(0, True), (2, True), (8, False)])
def test_a_merged_cell_is_repeated_unless_it_counts_fish(run_import, write, column, is_read):
    rows = [list(row) for row in TABLE]
    rows[1][column], rows[2][column] = Tall(rows[1][column]), None
    report = run_import(write({"Data": rows}))
    assert [error.fault for error in report.errors] == [
        "This cell is merged with the one above."
    ] * (not is_read)
    assert stored() == (TRUTH if is_read else {})


@pytest.mark.parametrize(
    "content",
    [
        text([row[:-1] for row in TABLE[:3]]) + "\n" + text([HEADER, ROWS[2]]),
        text(TABLE[:3]) + text([[*HEADER[:-1], "Total"], [*ROWS[2][:-1], 30]]),
        text(TABLE[:3]) + text([["", *HEADER], ["", *ROWS[2]]]),
    ],
)
def test_two_tables_on_one_sheet_are_refused(run_import, content):
    report = run_import(content, good_only=True)
    assert ("second header" in report.errors[0].message, stored()) == (True, {})


@pytest.mark.parametrize("site", ["Ford total", "TOTAL (all sites)", "Sum"])
def test_a_total_that_is_dressed_as_a_catch_is_refused(run_import, site):
    (error,) = run_import(CLEAN + text([["Dùn", site, *ROWS[2][2:]]])).errors
    assert "looks like a row of totals" in error.message
    assert run_import(CLEAN + text([["Dùn", "Total Oil outfall", *ROWS[2][2:]]])).errors == []


@pytest.mark.parametrize(
    ("old", "new", "doubt"),
    [("2.5", '"4,250"', "4,250 m"), (",100,", ",0.85,", "0.85 m"), ("2012-", "1905-", "long ago")],
)
def test_a_value_that_a_spreadsheet_may_have_mangled_is_queried(run_import, old, new, doubt):
    assert doubt in run_import(changed(CLEAN, old, new)).warnings[0].message


def test_a_formula_with_no_value_is_not_a_blank(run_import):
    (error,) = run_import(xlsx({"Data": [HEADER, [*ROWS[0][:-1], "=6*2"]]})).errors
    assert "formula not calculated" in error.message


def test_a_percentage_is_read_as_it_shows(run_import):
    def as_percentage(book):
        book["Data"]["L2"].number_format = "0%"

    run_import(xlsx({"Data": [[*HEADER, "Cover (%)"], [*ROWS[0], 0.35]]}, as_percentage))
    assert Survey.objects.get().cover_percent == 35


def test_a_workbook_that_understates_its_size_is_read_whole(run_import):
    parts, name = unzipped(xlsx({"Data": TABLE})), "xl/worksheets/sheet1.xml"
    parts[name], count = re.subn(rb'dimension ref="[^"]*"', b'dimension ref="A1:J2"', parts[name])
    assert (count, run_import(zipped(parts)).errors, stored()) == (1, [], TRUTH)


def test_a_faulty_sheet_of_surveys_is_not_passed_over(run_import):
    book = xlsx({"2011": TABLE[:3], "2012": [[*HEADER[:8], "Fish"], ROWS[2][:9]]})
    (error,) = run_import(book).errors
    assert error.file == "1.csv, sheet 2012"


def test_an_unlabelled_total_is_never_a_catch(run_import):
    report = run_import(CLEAN + ",,,,,,,,1292,46,12\n", good_only=True)
    assert {error.row for error in report.errors} == {5}
    assert stored().items() <= TRUTH.items()
