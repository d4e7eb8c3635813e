"""The Environment Agency's files and two sets of trout surveys, from import to export."""

import csv
import datetime
import io
from collections import Counter

import pytest
from django.core.management import call_command
from django.db.models import Sum

from surveys.models import Fish, PassCount, Site, Species, Survey
from tests.support.building import everything_stored
from tests.support.data import TRENT_COUNTS, TRENT_SITES, real_file, real_rows
from tests.support.reading import rows_of


def exported():
    call_command("export_results", stdout=(output := io.StringIO()))
    return rows_of(output.getvalue())


def totals():
    fish = PassCount.objects.aggregate(fish=Sum("count"))["fish"]
    return Site.objects.count(), Survey.objects.count(), fish


def as_national_download(rows):
    """A byte-order mark, CRLF, dd/mm/yyyy, no row numbers and the columns in another order."""
    output = io.StringIO()
    writer = csv.DictWriter(output, sorted(filter(None, rows[0])), extrasaction="ignore")
    writer.writeheader()
    for row in rows:
        date = datetime.date.fromisoformat(row["EVENT_DATE"])
        writer.writerow(row | {"EVENT_DATE": f"{date:%d/%m/%Y}"})
    return output.getvalue().encode("utf-8-sig")


def test_the_trent_gives_the_agencys_own_estimates(run_import):
    files = real_file(TRENT_COUNTS), real_file(TRENT_SITES)
    assert run_import(*files).errors == []
    assert totals() == (74, 212, 93_169)

    ids = dict(Species.objects.values_list("name", "nfpd_id"))
    ours = {(row["source_id"], ids.get(row["species"])): row for row in exported()}
    theirs = [row for row in real_rows(TRENT_COUNTS) if row["SPCSNO"] not in ("", "-1")]
    assert len(theirs) == 490
    for row in theirs:
        result = ours[row["SURVEY_ID"], int(row["SPECIES_ID"])]
        assert float(result["estimate"]) == float(row["SPCSNO"]), row
        assert float(result["se"]) == pytest.approx(float(row["SPCSNO_SE"]), abs=1e-6), row

    before = everything_stored()
    assert run_import(*files).surveys == {"unchanged": 212}
    assert run_import(as_national_download(real_rows(TRENT_COUNTS))).surveys == {"unchanged": 212}
    assert everything_stored() == before


def test_the_national_sites_file(run_import):
    run_import(real_file(TRENT_SITES))
    assert run_import(real_file("nfpd/FW_Fish_Sites_national.csv")).errors == []
    assert Site.objects.filter(latitude__range=(49, 57)).count() == 16_708
    assert Site.objects.get(source_id=3540).name == "Nether Lock to Cromwell"


def test_nfpds_list_of_species(run_import):
    assert run_import(real_file("nfpd/species.csv")).errors == []
    ids = {int(row["id"]) for row in real_rows("nfpd/species.csv")}
    assert ids <= set(Species.objects.values_list("nfpd_id", flat=True))


def test_the_trents_bulk_measurements_wait_for_their_counts(run_import):
    name = "nfpd/FW_Fish_Bulk_Measurements_2024-11-14.csv"
    rows, report = real_rows(name), run_import(real_file(name))
    assert (report.errors, report.surveys) == ([], {"waiting": len({r["SURVEY_ID"] for r in rows})})
    run_import(as_national_download(real_rows(TRENT_COUNTS)))
    assert totals() == (74, 212, 93_169)
    assert Site.objects.get(source_id=3540).name == "Nether Lock to Cromwell"

    ours = ("catch__survey__source_id", "catch__species__nfpd_id", "pass_number", "count")
    ours += ("length_mm", "length_to_mm", "weight_g")
    theirs = ("SURVEY_ID", "SPECIES_ID", "RUN_NUMBER", "BULK_FISH_COUNT")
    theirs += ("BULK_LENGTH_START", "BULK_LENGTH_END", "BULK_FISH_WEIGHT")
    assert Counter(Fish.objects.values_list(*ours)) == Counter(
        tuple(float(row[column]) if row[column] else None for column in theirs) for row in rows
    )
    assert set(run_import(real_file(name)).surveys) == {"unchanged"}


@pytest.mark.parametrize(
    ("name", "surveys"),
    [("trout/pennsylvania_three_pass.csv", 261), ("trout/scotland_salmon_three_pass.csv", 15)],
)
def test_every_trout_and_salmon_survey_is_graded(run_import, name, surveys):
    assert run_import(real_file(name)).errors == []
    rows = exported()
    assert (len({row["survey_id"] for row in rows}), len(rows)) == (surveys, len(real_rows(name)))
    for row in rows:
        chances = {grade: float(row[f"p_{grade.lower()}"]) for grade in "ABCDEF"}
        assert sum(chances.values()) == pytest.approx(1, abs=1e-9)
        assert row["grade"] == max(chances, key=chances.get)
        assert sum(map(int, row["catches"].split())) <= float(row["lower"]) <= float(row["upper"])
