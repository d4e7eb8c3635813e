import pytest
from django.core.management import call_command

from classification.demo.simulation import simulate
from classification.models import Result
from fisheries_site.accounts.models import Region
from fisheries_site.findings import Refused
from surveys.models import River, Survey
from surveys.records import load_record
from surveys.services.surveys import save_survey
from surveys.species_names import SpeciesNames
from tests.support.building import ADMIN, add_survey, add_user, everything_stored
from tests.support.reading import rows_of, text_of

pytestmark = pytest.mark.django_db


def test_it_is_seeded():
    first, second = (
        [[c.counts for c in r.catches] for *_, records in simulate(SpeciesNames()) for r in records]
        for _ in range(2)
    )
    assert first == second


def test_it_has_something_for_every_page_and_is_labelled(browser_of):
    call_command("demo")
    assert River.objects.count() >= 3
    assert len(Survey.objects.dates("date", "year")) == 10
    assert set(Result.objects.values_list("grade", flat=True)) == {"", *"ABCDEF"}
    kinds = Result.objects.values_list("estimate__species__name", "estimate__estimator")
    assert set(kinds) >= {("Roach", "carle_strub"), ("Brown trout", "wyatt_lacey")}

    pages, survey = browser_of(add_user("manager")), Survey.objects.first()
    for path in (
        "/",
        "/sites/",
        "/surveys/",
        *(x.get_absolute_url() for x in (survey, survey.site)),
    ):
        assert "Simulated data." in text_of(pages.get(path))
    assert {row["simulated"] for row in rows_of(pages.get("/results.csv"))} == {"yes"}


def test_it_never_mixes_with_real_surveys_and_leaves_no_trace(browser_of, run_import):
    real, pages = add_survey(), browser_of(add_user("manager"))
    before = everything_stored()
    call_command("demo")
    call_command("demo")
    region = Region.objects.get(simulated=True)

    assert "1 survey of 1 site" in text_of(pages.get("/"))
    assert "Simulated data." in text_of(pages.get("/", {"region": region.pk}))
    assert len(rows_of(pages.get("/results.csv"))) == 1
    for route in ("sites", "surveys", "results"):
        assert len(pages.get(f"/api/v1/{route}/").json()["results"]) == 1
    report = run_import("site,date,species,pass_1\nFord,4/8/20,Roach,1\n", region=region.name)
    assert "is simulated" in report.errors[0].message
    moved = load_record(Survey.objects.in_region(simulated=True).first())
    moved.survey.site = real.site
    with pytest.raises(Refused, match="cannot move"):
        save_survey(actor=ADMIN, record=moved)

    call_command("demo", remove=True)
    after = everything_stored()
    assert {name for name in after if after[name] != before[name]} == {"Change"}  # the feed says so
