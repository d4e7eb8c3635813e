"""NFPD's measurement files, on invented rows."""

from itertools import permutations

import pytest

from surveys.models import Fish, Survey
from surveys.records import FishRecord, load_record
from tests.support.building import add_user, everything_stored
from tests.support.nfpd import SITES, counts, measurements
from tests.support.reading import as_shown, ticks

COUNTS = counts({"SPECIES_ID": 111})
LENGTHS = measurements("lengths", [(1, 61, 2.5, "0+"), (2, 131, 0, "", 1)])
BANDED = measurements("banded", [(1, 50, 54, 12), (1, 55, 59, 0)])
BULK = measurements("bulk", [(3, "", "", 10, 35.5, ">0+")])
ALL_FISH = [
    FishRecord(1, 61, weight_g=2.5, age_band="0+", source="lengths"),
    FishRecord(2, 131, scale_age="1", source="lengths"),
    FishRecord(1, 50, 54, 12, source="banded"),
    FishRecord(3, count=10, weight_g=35.5, age_band=">0+", source="bulk"),
]


def fish():
    return load_record(Survey.objects.get()).catches[0].fish


@pytest.mark.parametrize("order", list(permutations(range(4)))[::3])
def test_the_files_come_one_by_one_in_any_order(run_import, order):
    for number in order:
        assert run_import([COUNTS, LENGTHS, BANDED, BULK][number]).errors == []
    assert fish() == ALL_FISH


def test_they_come_together_and_twice(run_import):
    assert run_import(BULK, LENGTHS, COUNTS, BANDED, LENGTHS, SITES).errors == []
    before = everything_stored()
    for again in (COUNTS, LENGTHS, BULK):
        assert run_import(again).surveys == {"unchanged": 1}
    assert (fish(), everything_stored()) == (ALL_FISH, before)


def test_an_area_export_has_more_columns(run_import):
    header, *rows = LENGTHS.splitlines()
    lines = [f'"",SITE_ID,SITE_NAME,EVENT_DATE,SPECIES_NAME,{header}']
    lines += [f'"{n}",7,Ford,2020-08-04,Brown / sea trout,{row}' for n, row in enumerate(rows, 1)]
    run_import(COUNTS, "\n".join(lines))
    assert fish() == ALL_FISH[:2]


def test_a_newer_file_replaces_only_its_own_kind(run_import):
    run_import(COUNTS, LENGTHS, BULK)
    report = run_import(measurements("lengths", [(1, 62)]))
    assert "from 12 fish to 11" in report.warnings[0].message
    assert fish() == [FishRecord(1, 62, source="lengths"), ALL_FISH[3]]


def test_a_newer_download_may_move_fish_to_another_file(run_import):
    run_import(COUNTS, BULK)
    assert run_import(COUNTS, measurements("lengths", [(3, 60)] * 10)).errors == []
    assert fish() == [FishRecord(3, 60, source="lengths")] * 10


def test_replacing_what_waits_is_not_silent(run_import):
    run_import(LENGTHS)
    assert run_import(LENGTHS).warnings == []
    assert "replace 2 rows" in run_import(measurements("lengths", [(1, 99)])).warnings[0].message


def test_a_sheet_of_fish_joins_nfpds_counts_and_is_never_doubled(run_import):
    sheet = "site,date,species,pass,length_mm\nFord,2020-08-04,Trout,1,61\n"
    assert "Import it first" in run_import(COUNTS, sheet).errors[0].message
    run_import(COUNTS)
    run_import(sheet)
    assert fish() == [FishRecord(1, 61, source="sheet")]
    run_import(LENGTHS)
    assert fish() == ALL_FISH[:2]


def test_ages_that_cannot_be_read_are_kept_and_reported(run_import):
    report = run_import(COUNTS, measurements("lengths", [(1, 61, "", "Band X", "REGEN")]))
    assert {p.value for p in report.warnings if p.cause == "Unreadable age"} == {"Band X", "REGEN"}
    assert (fish()[0].age_band, fish()[0].notes) == ("Band X", "NALL_AGE: REGEN")


@pytest.mark.parametrize(
    ("content", "column", "cause"),
    [
        (measurements("lengths", [(1, 9000)]), "FISH_LENGTH", "from 1 to 5,000"),
        (measurements("lengths", [(4, 60)]), "", "lists 1 Brown trout, but caught 0"),
        (measurements("bulk", [(3, "", "", 13)]), "", "lists 13 Brown trout, but caught 12"),
        (measurements("lengths", [(1, 60)], species=194), "SPECIES_ID", "no catch of Roach"),
    ],
)
def test_fish_that_do_not_fit_refuse_their_survey(run_import, content, column, cause):
    report = run_import(COUNTS, content, good_only=True)
    assert [error[:3] for error in report.errors] == [("2.csv", 2, column)]
    assert cause in report.errors[0].message
    assert not Survey.objects.exists()


def test_held_fish_that_do_not_fit_wait_for_corrected_counts(run_import):
    run_import(measurements("bulk", [(3, "", "", 13)]))
    assert "do not fit" in run_import(COUNTS).warnings[0].message
    assert fish() == []
    run_import(counts({"SPECIES_ID": 111, "RUN3": 13}))
    assert [row.count for row in fish()] == [13]


def test_held_fish_cannot_reach_into_another_region(run_import):
    run_import(LENGTHS, actor=add_user("officer", "North"))
    run_import(COUNTS, SITES)
    assert fish() == []


def test_a_list_too_long_to_store_is_tallied(run_import):
    lengths = measurements("lengths", [(1, 40 + n % 20) for n in range(10_020)], species=194)
    assert run_import(counts({"RUN1": 20_000}), lengths).errors == []
    assert sorted(Fish.objects.values_list("length_mm", "count")) == [
        (n, 501) for n in range(40, 60)
    ]


def test_the_form_keeps_what_the_files_gave(run_import, pages):
    odd = measurements("banded", [(1, 50, 54, 12, "x 2 # 5 g")])
    run_import(COUNTS, LENGTHS, odd, region="North")
    before, address = sorted(fish(), key=repr), f"/surveys/{Survey.objects.get().pk}/edit/"
    typed = as_shown(pages.get(address)) | {"notes": "Checked"}
    pages.post(address, typed | ticks(pages.post(address, typed)))
    assert (Survey.objects.get().notes, sorted(fish(), key=repr)) == ("Checked", before)
