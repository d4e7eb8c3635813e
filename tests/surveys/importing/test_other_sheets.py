"""The sheet with a row for each pass, and the one with a row for each fish."""

import pytest

from surveys.models import Survey
from surveys.records import FishRecord, load_record

LONG = "site,date,species,pass,count\n"
FISH = "Site,Date,Species,Run,Fork length (cm),Weight (g),Comments\n"
WIDE = "river,site,date,method,species,age_class,pass_1,pass_2\n"


def rows(*ends):
    return "".join(f"Ford,2020-08-04,{end}\n" for end in ends)


THREE_FISH = FISH + rows("Trout,1,7.2,4.5,", "Trout,1,13.1,,scar", "Roach,2,9,,")


def catches():
    return {str(c.group): c for c in load_record(Survey.objects.get()).catches}


def counts():
    return {name: catch.counts for name, catch in catches().items()}


def test_a_missing_row_is_a_zero_and_a_blank_was_not_fished(run_import):
    report = run_import(
        LONG + rows("Trout,1,9", "Trout,3,1", "Roach,Run 1,5", "Dace,1,4", "Dace,2,", "Dace,3,")
    )
    assert counts() == {"Brown trout": [9, 0, 1], "Roach": [5, 0, 0], "Dace": [4]}
    assert sum("read as 0" in problem.message for problem in report.warnings) == 2


def test_a_last_pass_that_caught_nothing(run_import):
    run_import(LONG + rows("Trout,1,9", "Trout,2,1", ",3,0"))
    assert counts() == {"Brown trout": [9, 1, 0]}


def test_a_total_weight_for_each_pass(run_import):
    run_import(
        LONG.replace("\n", ",Weight (kg)\n")
        + rows("Roach,1st,20,0.9", "Roach,2nd,8,", "Roach,3,-,-")
    )
    assert counts() == {"Roach": [20, 8]}
    assert catches()["Roach"].fish == [FishRecord(1, count=20, weight_g=900, source="sheet")]


@pytest.mark.parametrize("species", ["", "No fish"])
def test_a_nil_catch(run_import, species):
    run_import("site,date,species,Run one,Run 2 (no.)\n" + rows(f"{species},0,0"))
    assert (counts(), Survey.objects.get().passes.count()) == ({}, 2)


def test_marks_and_minutes_by_row(run_import):
    header = LONG.replace("\n", ",newly_marked,recaptured,Minutes,strategy\n")
    run_import(header + rows("Roach,1,15,15,,20,mark-recapture", "Roach,2,63,,7,22.5,"))
    record = load_record(Survey.objects.get())
    assert (record.catches[0].marks_at_large, record.catches[0].recaptures) == ([0, 15], [0, 7])
    assert record.durations_s == [1200, 1350]


@pytest.mark.parametrize(
    ("content", "row", "cause"),
    [
        (LONG + rows("Trout,1,9", "Trout,1,4"), 3, "in this survey twice"),
        (LONG + rows("Trout,1,9", "Trout,12,4"), 2, "numbered right"),
        (LONG + rows("Trout,1,9", "Trout,2,-4"), 3, "not -4"),
        (LONG + rows("Trout,0,9"), 2, "from 1 to 20"),
        (FISH + rows("Trout,1,7,,", "Trout,11,7,,"), 3, "numbered right"),
        (FISH + rows("Trout,1,7,,", "Trout,1,-7,,"), 3, "length in mm must be"),
        ("site,date,species,length_mm,Frequency\n" + rows("Trout,70,12"), 1, "If it is count"),
        ("site,date,species,Run 1,Final run\n" + rows("Trout,70,12"), 1, "If it is pass_2"),
        ("site,date,species,length_mm,count\n" + rows("Trout,,-"), 2, "cannot be blank"),
        ("site,date,species,length_mm,count,notes\n" + rows("Trout,,5,Total"), 2, "row of totals"),
        (
            "site,date,species,age_class,length_mm,count\n" + rows("Trout,0+,,5", "Trout,all,,5"),
            3,
            "counted twice",
        ),
        (FISH.replace(" (cm)", "") + rows("Trout,1,7,,"), 1, "unit of a column"),
    ],
)
def test_faults(run_import, content, row, cause):
    (error,) = run_import(content, good_only=True).errors
    assert (error.row, cause in error.message, Survey.objects.count()) == (row, True, 0)


def test_fish_alone_are_their_own_counts_and_follow_a_correction(run_import):
    assert "totals of the fish listed" in run_import(THREE_FISH).warnings[0].message
    assert counts() == {"Brown trout": [2, 0], "Roach": [0, 1]}
    assert catches()["Brown trout"].fish == [
        FishRecord(1, 72, weight_g=4.5, source="sheet"),
        FishRecord(1, 131, notes="scar", source="sheet"),
    ]
    assert run_import(THREE_FISH).surveys == {"unchanged": 1}
    run_import(THREE_FISH + rows("Trout,2,7,,"))
    assert counts() == {"Brown trout": [2, 1], "Roach": [0, 1]}


@pytest.mark.parametrize("together", [True, False])
def test_fish_join_counts_that_name_more_of_the_survey(run_import, together):
    wide = (
        WIDE
        + "Dee,Ford,2020-08-04,electric,Trout,,20,10\nDee,Ford,2020-08-04,electric,Roach,,3,1\n"
    )
    for files in [[THREE_FISH, wide]] if together else [[wide], [THREE_FISH]]:
        assert run_import(*files).errors == []
    assert counts() == {"Brown trout": [20, 10], "Roach": [3, 1]}
    assert [len(catch.fish) for catch in catches().values()] == [2, 1]


def test_fish_are_not_given_to_one_of_two_surveys(run_import):
    run_import(
        WIDE + "".join(f"Dee,Ford,2020-08-04,{m},Trout,,9,1\n" for m in ("seine", "electric"))
    )
    assert "several surveys" in run_import(FISH + rows("Trout,1,7,,")).errors[0].message


def test_fish_with_no_pass_do_not_join_a_depletion(run_import):
    run_import(WIDE + "Dee,Ford,2020-08-04,,Trout,,9,1\n")
    report = run_import("site,date,species,length_mm\n" + rows("Trout,70"))
    assert "Add a pass column" in report.errors[0].message


def test_counts_by_age_take_over_the_fish_or_say_why_not(run_import):
    by_age = WIDE + ",Ford,2020-08-04,,Trout,0+,9,1\n,Ford,2020-08-04,,Trout,>0+,4,1\n"
    run_import("site,date,species,pass,length_mm\n" + rows("Trout,1,70", "Trout,1,130"))
    assert "counted by age class" in run_import(by_age).errors[0].message
    run_import("site,date,species,pass,length_mm,age\n" + rows("Trout,1,70,0+", "Trout,1,130,1+"))
    assert run_import(by_age).errors == []
    assert [[f.length_mm for f in catch.fish] for catch in catches().values()] == [[70], [130]]


def test_two_lists_of_the_same_fish(run_import):
    assert run_import(THREE_FISH, THREE_FISH.replace("7.2", "7.3")).errors
    run_import(THREE_FISH, THREE_FISH)
    assert counts() == {"Brown trout": [2, 0], "Roach": [0, 1]}


@pytest.mark.parametrize("name", ["survey_sheet", "long_sheet", "fish_sheet"])
def test_each_template_is_read_in_full(run_import, pages, name):
    header = pages.get(f"/imports/{name}.csv").getvalue().decode("utf-8-sig").strip()
    typed = {"site": "Ford", "date": "14/8/20", "species": "Roach", "length_mm": "70"}
    row = [
        (typed | dict.fromkeys(["pass", "count", "pass_1"], "1")).get(c, "")
        for c in header.split(",")
    ]
    assert run_import(f"{header}\n{','.join(row)}").files[0]["ignored"] == []
    assert counts() == {"Roach": [1]}
