import datetime

import pytest

from fisheries_site.accounts.models import Region
from surveys.models import Site, Survey
from surveys.records import load_record, load_records
from surveys.services.surveys import save_survey
from tests.support.building import ADMIN, add_site, everything_stored, results_of

HEADER = "site,date,species,pass_1"
CLEAN = """\
region,river,site,date,method,length_m,width_m,species,age_class,pass_1,pass_2,pass_3
Wales,Dwyryd,Pont Fâch,2011-08-14,electric fishing,100,2.3,Brown trout,>0+,38,26,12
Wales,Dwyryd,Pont Fâch,2011-08-14,electric fishing,100,2.3,Brown trout,0+,20,10,0
Wales,Dwyryd,Pont Fâch,2012-08-04,electric fishing,100,2.5,Atlantic salmon,0+,20,10,
"""


def places(problems):
    return sorted((problem.row or 0, problem.column) for problem in problems)


def test_rows_become_surveys_with_results(run_import):
    report = run_import(CLEAN)
    assert (report.errors, report.fish) == ([], 136)
    first, second = Survey.objects.order_by("date")
    assert (first.date, first.area_used_m2) == (datetime.date(2011, 8, 14), 230)
    assert (first.site.name, first.site.river_name) == ("Pont Fâch", "Dwyryd")
    estimates = [r.estimate.estimate for s in (first, second) for r in results_of(s).values()]
    assert sorted(estimates) == [30, 36, 91]


def test_every_error_is_listed_and_nothing_is_stored(run_import):
    before = everything_stored()
    report = run_import(
        CLEAN,
        """site,date,area_m2,species,age_class,Run 1,Run 2,Run 3
Good,2020-08-04,200,Roach,,5,2,1
,2020-08-04,200,Roach,,5,2,1
Ford,2020-13-04,0,Brown trot,,5,2,1
Weir,2999-08-04,200,Trout,smolt,5,,1
Mill,2020-08-04,200,Roach,,-5,2.5,1
Good,2020-08-04,250,Roach,,4,2,1
Gill,2020-08-04,200,Roach,,5,2,1,9
""",
    )
    assert places(report.errors) == [
        (3, "site"),
        *[(4, "area_m2"), (4, "date"), (4, "species")],
        *[(5, "Run 2"), (5, "age_class"), (5, "date")],
        *[(6, "Run 1"), (6, "Run 2")],
        *[(7, "area_m2"), (7, "species")],
        (8, ""),
    ]
    assert {problem.file for problem in report.errors} == {"2.csv"}
    assert everything_stored() == before


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"PK\x03\x04rest", "is damaged"),
        (bytes(range(256)), "not text"),
        ("1,2\n3,4\n", "No header row"),
        ("a,b\n1,2\n", "no column for: site, date, species, pass_1"),
        (f"{HEADER}\n", "no rows"),
        ("site,date,species\nA,2020-08-04,Roach\n", "no column for: pass_1"),
        (f"{HEADER},pass_3\nA,2020-08-04,Roach,1,1\n", "pass_2 is missing"),
        (f"{HEADER},Run 1\nA,2020-08-04,Roach,1,1\n", "Two columns"),
        (f"{HEADER},Depth\nA,2020-08-04,Roach,1,0.2\n", "name it depth_cm"),
        (f"{HEADER},Width (rods)\nA,2020-08-04,Roach,1,2\n", "not known: Width (rods)"),
        (f"{HEADER},Shock 2\nA,2020-08-04,Roach,9,2\n", "If it is pass_2"),
        ("site,ngr,when,what\nA,SJ123456,4 Aug 2020,Roach\n", "If it is date"),
        (f'{HEADER}\n"A,2020-08-04,Roach,1\nB,2020-08-04,Roach,1\n', "quotation marks"),
        (f"{HEADER}\nA,14/8/20,Roach,1\nA,8/15/20,Roach,1\n", "two orders"),
        ("site;date;species;pass_1;area_m2\nA;2020-08-04;Roach;1;1.234\n", "could be 1234"),
        (f"{HEADER},,notes\nA,2020-08-04,Roach,20,9,\n", "“9” is in a column with no heading"),
        (CLEAN.encode() + b"Wales,Dee,Caf\xe9", "mixes UTF-8"),
        (HEADER + ",x" * 600 + "\nA,2020-08-04,Roach,1\n", "at most 500 columns"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(run_import, content, cause):
    assert cause in run_import(content).errors[0].message
    assert not Site.objects.exists()


def test_a_dry_run_stores_nothing(run_import):
    before = everything_stored()
    assert run_import(CLEAN, dry_run=True).surveys == {"new": 2}
    assert everything_stored() == before


@pytest.mark.parametrize(("option", "names"), [("", "Unassigned"), ("Borders", "Borders")])
def test_the_region_option_applies_only_where_a_file_names_none(run_import, option, names):
    run_import(CLEAN, f"{HEADER}\nFord,2020-08-04,Roach,1\n", region=option)
    assert [region.name for region in Region.objects.all()] == [names, "Wales"]
    assert Site.objects.get(name="Ford").river is None


def test_method_and_reference_tell_surveys_apart(run_import):
    rows = ["seine,A", "seine,B", "electric,A"]
    run_import(
        f"{HEADER},method,survey_ref\n" + "".join(f"F,4/8/20,Roach,1,{row}\n" for row in rows)
    )
    assert Survey.objects.count() == 3


def test_a_corrected_sheet_updates_but_never_overwrites_an_edit(run_import):
    run_import(CLEAN)
    edited = load_record(Survey.objects.get(date="2012-08-04"))
    edited.catches[0].counts = [21, 10]
    save_survey(actor=ADMIN, record=edited)

    header, first, _, last = CLEAN.splitlines(keepends=True)
    report = run_import(header + first.replace("38,", "39,") + last)
    assert report.surveys == {"changed": 1, "kept": 1}
    assert any("Ours is kept" in problem.message for problem in report.warnings)
    records = load_records(Survey.objects.order_by("date"))
    assert [catch.counts for record in records for catch in record.catches] == [
        [39, 26, 12],
        [20, 10, 0],
        [21, 10],
    ]


def test_an_officer_imports_only_into_their_own_regions(run_import, officer):
    add_site(region="South")
    rows = [f"Ford,2020-08-04,Roach,1,{region}\n" for region in ("north", "South", "Wales")]
    report = run_import(f"{HEADER},region\n" + "".join(rows), actor=officer)
    assert places(report.errors) == [(3, "region"), (4, "region")]
    assert not Survey.objects.exists()
    run_import(f"{HEADER},region\n{rows[0]}", actor=officer)
    assert Survey.objects.get().site.region.name == "North"
