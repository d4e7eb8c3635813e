"""A full export, imported into an empty installation, gives the same surveys and results."""

import datetime
import io
import json

import openpyxl
import pytest
from django.core.management import call_command

from classification.demo.services import load_demonstration, remove_demonstration
from estimation.models import EstimatorChoice, LengthWeight
from estimation.services import choose_estimator
from estimation.weights import enter_relation
from fisheries_site import excel
from fisheries_site.accounts.models import Region
from surveys.models import River, Site, Species, Survey
from surveys.services.review import return_survey
from surveys.services.surveys import approve_survey, save_survey
from tests.support.building import ADMIN, add_site, add_survey, record_of, snapshot
from tests.support.nfpd import NO_RUNS, SITES, counts, measurements
from tests.support.reading import rows_of

AWKWARD = ["=1+1", "+44", "-", "@Ford", "'=x", "NA", "#REF!", 'Tŷ "Gwyn", <b>;']


def empty_everything():
    for model in (Survey, EstimatorChoice, LengthWeight, Site, River, Region):
        model.objects.all().delete()
    Species.objects.filter(nfpd_id=9001).delete()


def exported(tmp_path):
    call_command("export_surveys", path := tmp_path / "all.zip", stdout=io.StringIO())
    return path


def add_every_kind_of_survey(run_import):
    trout = Species.objects.get(nfpd_id=111)
    for a in (1e-5, 1.1e-5):
        enter_relation(actor=ADMIN, species=trout, a=a, b=3.012, source="Invented for a test")
    nfpd = counts(
        {"SPECIES_ID": 111, "RUN1": 10, "RUN2": 0, "RUN3": 0},
        NO_RUNS
        | {"SPECIES_ID": 9001, "SPECIES_NAME": '"Blenny, odd"', "OBSERVED_ABUNDANCE": "1 to 9"},
        NO_RUNS | {"SURVEY_ID": 71, "SPECIES_ID": "", "ZERO_CATCH": "Yes", "FISHED_AREA": 9997992},
        {"SURVEY_ID": 72, "SITE_ID": 8},
    )
    fish = [(1, mm, "", "odd band") for mm in (55, 58, 60, 62, 64, 110, 115, 120, 125, 130)]
    assert not run_import(nfpd, SITES + "9,,West,,SJ124456\n", measurements("lengths", fish)).errors

    site = add_site(latitude=54.123, longitude=-2.5, gradient_m_km=1.234, hazard_notes="a\r\n b  c")
    lines = ["55|60 2.5 0+ # scar|50-59 x3|120 stocked|x2 350g|131 smolt", "62|118"]
    record = record_of(site, {"Trout": [12, 4]}, fish=lines, age_break_mm=90, targets="Salmon 0+")
    record.survey.take_readings("width_m", [4.125, 4.5, 5.0])
    record.catches[0].mortalities, record.durations_s = 1, [600, None]
    approve_survey(actor=ADMIN, survey=save_survey(actor=ADMIN, record=record))
    add_survey(site, {"Trout": [12]}, date="2019-08-04", fish=["55|56|57|58|120|121|122|123|124"])

    record = record_of(site, {"Roach": [15, 63]}, date="2018-08-04", strategy="mark-recapture")
    record.catches[0].newly_marked, record.catches[0].recaptured = [15], [None, 7]
    return_survey(actor=ADMIN, survey=save_survey(actor=ADMIN, record=record), comment="-Why?")
    record = record_of(site, {"Roach": [60, 41, 20]}, date="2017-08-04", strategy="catch-effort")
    record.efforts = [2.5, 2.125, 1e-3]
    save_survey(actor=ADMIN, record=record)
    chosen = add_survey(site, date="2016-08-04", stop_nets=False, temperature_c=-0.5)
    choose_estimator(actor=ADMIN, survey=chosen, estimator="zippin", reason="=As before")
    add_survey(site, {}, date="2015-08-04", passes=2, targets="Trout")
    for text in AWKWARD:
        add_survey(add_site(text, river=text), notes=text, crew=text, survey_ref=text)


def test_every_kind_of_survey(run_import, tmp_path):
    add_every_kind_of_survey(run_import)
    before, path = snapshot(), exported(tmp_path)
    again = run_import(path)
    assert (set(+again.sites), set(again.surveys)) == ({"unchanged"}, {"unchanged"})
    empty_everything()
    assert run_import(path).errors == []
    assert snapshot() == before


def test_the_demonstration_stays_simulated(run_import, tmp_path):
    load_demonstration(actor=ADMIN)
    before, path = snapshot(), exported(tmp_path)
    remove_demonstration(actor=ADMIN)
    assert run_import(path).errors == []
    assert (snapshot(), Region.objects.get().simulated) == (before, True)


def test_an_officers_import_approves_nothing(run_import, officer, tmp_path):
    approve_survey(actor=ADMIN, survey=add_survey())
    path = exported(tmp_path)
    Survey.objects.all().delete()
    run_import(path, actor=officer)
    assert Survey.objects.get().state == "submitted"


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_awkward_text_comes_back_from_a_list(run_import, pages, suffix):
    for text in AWKWARD:
        add_survey(add_site(text, river=text), notes=text, survey_ref=text)
    content = pages.get(f"/surveys.{suffix}").getvalue()
    Survey.objects.all().delete()
    Site.objects.all().delete()
    assert run_import(content).errors == []
    columns = ("site__name", "site__river__name", "notes", "survey_ref")
    assert sorted(Survey.objects.values_list(*columns)) == sorted((text,) * 4 for text in AWKWARD)


def test_excel_gets_numbers_dates_and_text_that_is_never_run(pages):
    add_survey(add_site("=1+1"), anodes=2, stop_nets=True)
    reply = pages.get("/surveys.xlsx")
    header, row = openpyxl.load_workbook(io.BytesIO(reply.getvalue())).active.rows
    cells = {heading.value: cell for heading, cell in zip(header, row, strict=True)}
    assert (cells["site"].value, cells["site"].data_type, reply.streaming) == ("=1+1", "s", True)
    assert [
        cells[name].value for name in "date pass_1 pass_3 area_m2 anodes stop_nets".split()
    ] == [*[datetime.datetime(2020, 8, 4), 20, 5, 200, 2, "yes"]]


def test_a_long_table_goes_on_to_more_sheets_and_starts_at_once(monkeypatch):
    monkeypatch.setattr(excel, "ROWS_PER_SHEET", 2)
    content = b"".join(excel.xlsx_bytes([["n"], [1], [2], ["a\x01"]], "T"))
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert [list(sheet.values) for sheet in book] == [[("n",), (1,), (2,)], [("n",), ("a\ufffd",)]]
    monkeypatch.undo()
    rows = ([n] for n in range(500_000))
    next(excel.xlsx_bytes(rows, "T"))
    assert next(rows)[0] < 10_000


def test_every_download_follows_the_filters_and_the_gate(pages, api):
    add_survey(add_site("Ford", grid_reference="SJ 123 456"), fish=["70"])
    add_survey(add_site("Weir"), date="2019-08-04", fish=["70"])
    add_survey(add_site("Hidden", region="South"), fish=["70"])
    for client, start in ((pages, "/"), (api, "/api/v1/exports/")):
        for name in ("results", "surveys", "fish", "sites"):
            for query, sites in (
                ("", ["Ford", "Weir"]),
                ("?year=2019", ["Weir"]),
                ("?q=ford", ["Ford"]),
            ):
                rows = rows_of(client.get(f"{start}{name}.csv{query}"))
                assert [row["site"] for row in rows] == sites
        ford, weir = json.loads(client.get(f"{start}sites.geojson").getvalue())["features"]
        assert ford["geometry"]["coordinates"] == pytest.approx([-3.3083, 53.0005], abs=1e-3)
        assert (weir["geometry"], weir["properties"]["site"]) == (None, "Weir")
    assert api.get("/api/v1/exports/results.csv?year=x").status_code == 400
    assert api.get("/api/v1/exports/users.csv").status_code == 404


def test_results_are_not_taken_for_observations(run_import, pages):
    add_survey()
    assert "export of results" in run_import(pages.get("/results.csv").getvalue()).errors[0].message
