"""Importing the good surveys, and never half of a bad one."""

import pytest

from surveys.importing import staging
from surveys.importing.report import by_cause
from surveys.models import Site, Survey
from surveys.records import load_records
from tests.support.building import everything_stored
from tests.support.nfpd import counts

SHEET = """site,date,method,grid_reference,species,pass_1,pass_2
Ford,2020-08-04,seine,,Roach,9,3
Ford,2020-08-04,seine,,Dace,8,2
Weir,2020-09-05,seine,,Roach,7,1
Weir,2020-09-05,seine,,Dace,6,1
Mill,2020-10-06,seine,,Roach,5,0
"""


def stored():
    return {r.survey.site.name: len(r.catches) for r in load_records(Survey.objects.all())}


@pytest.mark.parametrize(
    "fault",
    [
        "Ford,2020-08-04,seine,,Dace,x,2",
        "Ford,2020-08-04,seine,,Daec,8,2",
        "Ford,2020-08-04,seine,,Dace,8,2,1",
        "Ford,2020-08-44,seine,,Dace,8,2",
        "Ford,2202-08-04,seine,,Dace,8,2",
        "Ford,1020-08-04,seine,,Dace,8,2",
        "#REF!,2020-08-04,seine,,Dace,8,2",
        "ditto,2020-08-04,seine,,Dace,8,2",
        "Ford,2020-08-04,seine,,Dace,8,#N/A",
        "Ford,,seine,,Dace,8,2",
        ",2020-08-04,seine,,Dace,8,2",
        "Ford,2020-08-04,sane,,Dace,8,2",
        "Ford,2020-08-04,seine,SJ12345,Dace,8,2",
    ],
)
def test_a_fault_in_one_row_refuses_its_whole_survey(run_import, fault):
    content, before = SHEET.replace("Ford,2020-08-04,seine,,Dace,8,2", fault), everything_stored()
    assert {error.row for error in run_import(content).errors} == {3}
    assert everything_stored() == before
    assert run_import(content, good_only=True).stored
    assert stored() == {"Weir": 2, "Mill": 1}
    assert Site.objects.count() == 2


@pytest.mark.parametrize("start", [",,", "ditto,ditto,", "Ford, upper,2020-08-04,"])
def test_a_row_with_no_identity_refuses_its_neighbours(run_import, start):
    run_import(SHEET.replace("Ford,2020-08-04,seine,,Dace", f"{start}seine,,Dace"), good_only=True)
    assert stored() == {"Mill": 1}


def test_a_stray_in_another_file_counts_too(run_import):
    other = "site,date,species,pass_1\nMill,6/10//20,Pike,1\n"
    run_import(SHEET, other, good_only=True)
    assert stored() == {"Ford": 2, "Weir": 2}


def test_a_bad_date_spares_surveys_that_have_that_species_already(run_import):
    run_import(SHEET + "Mill,31/2/21,seine,,Roach,5,0\n", good_only=True)
    assert stored() == {"Ford": 2, "Weir": 2, "Mill": 1}


def test_an_unreadable_survey_id_refuses_the_surveys_of_its_day(run_import):
    other = {"SURVEY_ID": 72, "EVENT_DATE": "2020-08-05"}
    run_import(counts({}, other, {"SURVEY_ID": "7O", "SPECIES_ID": 153}), good_only=True)
    assert [survey.source_id for survey in Survey.objects.all()] == [72]


def test_a_file_that_cannot_be_read_to_its_end_stops_everything(run_import):
    report = run_import(SHEET, SHEET.replace("Mill", '"Mill'), good_only=True)
    assert (report.has_good_part, stored()) == (False, {})


def test_errors_are_grouped_with_their_values_and_suggestions(run_import):
    report = run_import(SHEET.replace("Roach", "Brown trot").replace("6,1", "6,one"))
    species, number = by_cause(report.as_json(), "error")
    assert (species.title, species.total, number.total) == ("A species is not known", 3, 1)
    first = species.problems[0]
    assert (first.row, first.column, first.value) == (2, "species", "Brown trot")
    assert first.suggestion == "Did you mean Brown trout?"


def test_rows_far_apart_make_one_survey_and_a_stopped_import_resumes(run_import, monkeypatch):
    monkeypatch.setattr(staging, "BUFFER_ROWS", 2)
    monkeypatch.setattr(staging, "BATCH_VISITS", 1)
    header, *rows = SHEET.splitlines(keepends=True)
    shuffled = header + "".join(rows[::2] + rows[1::2])

    def stop(fraction, message):
        if "graded 1 of" in message:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_import(shuffled, progress=stop)
    assert stored() == {"Ford": 2}
    assert run_import(shuffled).surveys == {"unchanged": 1, "new": 2}
    assert stored() == {"Ford": 2, "Weir": 2, "Mill": 1}
