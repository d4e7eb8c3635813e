"""NFPD's counts have no ages, so their grades rest on the measurement files."""

import pytest

from surveys.ages import is_young
from surveys.models import Survey
from surveys.records import load_record
from surveys.services.surveys import save_survey
from tests.support.building import ADMIN, add_survey, results_of
from tests.support.nfpd import NO_RUNS, counts, measurements
from tests.support.reading import rows_of, text_of

TROUT = {"SPECIES_ID": 111, "RUN1": 12, "RUN2": 6, "RUN3": 2}
FRY = [(1, mm) for mm in (52, 55, 57, 60, 61, 63, 66, 70)] + [(2, mm) for mm in (54, 59, 62, 64)]
PARR = [(1, 112), (1, 120), (1, 128), (1, 175), (2, 118), (2, 133), (3, 124), (3, 140)]
EVEN = [(run, 60 + 4 * n) for n, run in enumerate([1] * 12 + [2] * 6 + [3] * 2)]
SPLIT = {"Brown trout 0+": [8, 4, 0], "Brown trout >0+": [4, 2, 2]}
WHOLE = {"Brown trout": [12, 6, 2]}


def lengths(rows):
    return measurements("lengths", rows)


def aged(rows, age):
    return [(*row, "", "", age) for row in rows]


def outcome():
    estimates = {
        name: r.estimate for name, r in results_of(Survey.objects.get(source_id=70)).items()
    }
    (how,) = {estimate.age_split for estimate in estimates.values()}
    return how, {name: estimate.catches for name, estimate in estimates.items()}


@pytest.mark.parametrize(
    ("files", "how", "catches"),
    [
        ([lengths(FRY + PARR)], "automatic_lengths", SPLIT),
        ([lengths(aged(FRY, 0) + aged(PARR, "1+"))], "automatic_ages", SPLIT),
        ([lengths(FRY + aged(PARR[:2], "1+") + PARR[2:])], "automatic_ages", SPLIT),
        (
            [lengths(PARR), measurements("bulk", [(1, "", "", 8, "", "0+"), (2, 50, 70, 4)])],
            "automatic_ages",
            SPLIT,
        ),
        (
            [
                lengths(PARR),
                measurements("banded", [(1, 55, 59, 5), (1, 60, 64, 3), (2, 60, 64, 4)]),
            ],
            "automatic_lengths",
            SPLIT,
        ),
        # An age outweighs a length.
        (
            [lengths(aged(FRY[:7], 0) + aged([FRY[7]], 1) + aged(FRY[8:], 0) + aged(PARR, 1))],
            "automatic_ages",
            {"Brown trout 0+": [7, 4, 0], "Brown trout >0+": [5, 2, 2]},
        ),
        (
            [lengths([(run, mm + 150) for run, mm in EVEN])],
            "automatic_lengths",
            {"Brown trout 0+": [0, 0, 0], "Brown trout >0+": [12, 6, 2]},
        ),
        ([lengths(EVEN)], "unclear", WHOLE),
        # Fry and 1+ fish run together, and the only gap is the one before 2+.
        (
            [lengths([(run, 50 + 3 * n + 60 * (n > 15)) for n, (run, _) in enumerate(EVEN)])],
            "unclear",
            WHOLE,
        ),
        ([lengths(aged(FRY + PARR, 0))], "unclear", WHOLE),
        (
            [lengths([*aged([(1, 125)], 0), *((run, 110 + mm // 8) for run, mm in EVEN[1:])])],
            "unclear",
            WHOLE,
        ),
        ([lengths([(run, 200) for run, _ in EVEN[1:]])], "unclear", WHOLE),
        (
            [measurements("bulk", [(1, "", "", 11, "", "0+"), (2, "", "", 5, "", "0+")])],
            "unclear",
            WHOLE,
        ),
        ([lengths(FRY[3:] + PARR), measurements("bulk", [(1, "", "", 3, 6)])], "unclear", WHOLE),
        # One fish does not speak for its pass: 8 of the 13 measured are fry, so 3 of the other 5.
        (
            [lengths(FRY[:8] + PARR[:5])],
            "automatic_lengths",
            {"Brown trout 0+": [8, 3, 1], "Brown trout >0+": [4, 3, 1]},
        ),
        ([lengths(FRY)], "unclear", WHOLE),
        ([lengths(aged(PARR, "1+"))], "unclear", WHOLE),
        ([lengths(FRY[:5] + PARR[:4])], "unclear", WHOLE),
        (
            [lengths([(run, mm + 45) for run, mm in FRY] + [(r, mm + 60) for r, mm in PARR])],
            "unclear",
            WHOLE,
        ),
        ([lengths(aged([(run, 30) for run, _ in EVEN], 1))], "unclear", WHOLE),
        ([measurements("bulk", [(1, 50, 130, 12), (2, 50, 130, 6)])], "unclear", WHOLE),
        ([measurements("bulk", [(1, "", "", 12)])], "", WHOLE),
    ],
)
def test_a_split_is_made_only_where_it_is_clear(run_import, files, how, catches):
    report = run_import(counts(TROUT), *files)
    assert (report.errors, outcome()) == ([], (how, catches))
    assert any("could not be told apart" in p.cause for p in report.warnings) == (how == "unclear")


def test_the_grades_are_those_of_the_same_catches_typed_by_age(run_import, pages):
    run_import(counts(TROUT), lengths(FRY + PARR), region="North")
    survey = Survey.objects.get()
    typed = results_of(add_survey(catches=SPLIT))
    for name, result in results_of(survey).items():
        assert (result.grade, result.probabilities) == (
            typed[name].grade,
            typed[name].probabilities,
        )
    assert "Automatic age split" in text_of(pages.get(survey.get_absolute_url()))
    assert load_record(survey).catches[0].age_break_mm is None


def test_spring_lengths_and_coarse_fish_are_not_split(run_import):
    run_import(counts(TROUT | {"EVENT_DATE": "2020-04-04"}), lengths(FRY + PARR))
    assert outcome() == ("unclear", WHOLE)
    run_import(
        counts(TROUT | {"SPECIES_ID": 194}), measurements("lengths", FRY + PARR, species=194)
    )
    assert outcome() == ("", {"Roach": [12, 6, 2]})


def test_an_officer_finds_the_unclear_ones_and_decides(run_import, pages):
    run_import(counts(TROUT), lengths(EVEN), region="North")
    assert "1 imported catch has no grade" in text_of(pages.get("/surveys/"))
    assert "no clear break" in text_of(pages.get("/surveys/age-splits/"))
    assert rows_of(pages.get("/results.csv?age_split=unclear"))[0]["age_split"] == "unclear"
    assert rows_of(pages.get("/results.csv?age_split=automatic")) == []

    record = load_record(Survey.objects.get())
    record.catches[0].age_break_mm = 80
    save_survey(actor=ADMIN, record=record)
    assert run_import(counts(TROUT), lengths(EVEN), region="North").surveys == {"unchanged": 1}
    assert outcome() == ("officer", {"Brown trout 0+": [5, 0, 0], "Brown trout >0+": [7, 6, 2]})
    assert "None to show" in text_of(pages.get("/surveys/age-splits/"))


def test_a_count_of_unclear_ones_that_stops_short_says_so(run_import, pages, monkeypatch):
    monkeypatch.setattr("classification.views.lists.MOST_COUNTED", 0)
    run_import(counts(TROUT), lengths(EVEN), region="North")
    assert "Over 0 imported catch" in text_of(pages.get("/surveys/"))


def test_a_sites_zeros_count_once_its_catches_are_split(run_import):
    empty = NO_RUNS | {"SURVEY_ID": 71, "SPECIES_ID": "", "ZERO_CATCH": "Yes"}
    for files, is_counted in (([counts(TROUT, empty)], False), ([lengths(FRY + PARR)], True)):
        run_import(*files)
        zeros = results_of(Survey.objects.get(source_id=71)).values()
        assert [result.in_shares for result in zeros] == [is_counted] * 2


@pytest.mark.parametrize(
    ("ages", "young"),
    [
        (["0", "0+", "Fry", "0.0"], True),
        (["1", "1+", ">0+", "1++", "2.1+", "Parr", ">1+", "12"], False),
        (["0++", "0-1", "0+/1+", "99", "-1", "All", "?", "0.1+"], None),
    ],
)
def test_reading_ages(ages, young):
    assert [is_young(age) for age in ages] == [young] * len(ages)
