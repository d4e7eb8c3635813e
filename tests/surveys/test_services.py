import datetime

import pytest
from django.core.exceptions import PermissionDenied

from fisheries_site.findings import Refused
from surveys.models import Revision, River, Site, Survey
from surveys.records import load_record
from surveys.services.sites import delete_site, save_site
from surveys.services.surveys import approve_survey, delete_survey, save_survey
from tests.support.building import (
    ADMIN,
    add_site,
    add_survey,
    add_user,
    everything_stored,
    record_of,
    region_named,
    results_of,
)

pytestmark = pytest.mark.django_db
NEXT_WEEK = str(datetime.date.today() + datetime.timedelta(7))


def stored_record(survey):
    return load_record(Survey.objects.get(pk=survey.pk))


def test_not_fished_zero_and_not_looked_for_are_three_things():
    survey = add_survey(catches={"Roach": [20, 10, None], "Dace": [20, 10, 0]})
    assert [catch.counts for catch in stored_record(survey).catches] == [[20, 10], [20, 10, 0]]
    estimates = {name: result.estimate.estimate for name, result in results_of(survey).items()}
    assert estimates == {"Roach": 36, "Dace": 30}


@pytest.mark.parametrize(
    ("values", "code", "field"),
    [
        ({"catches": {"Roach": [5, None, 2]}}, "gap_in_passes", "catches[0].counts[1]"),
        ({"catches": {"Roach": [5, -1]}}, "out_of_range", "catches[0].counts[1]"),
        ({"catches": {"Roach": [10**6 + 1]}}, "out_of_range", "catches[0].counts[0]"),
        ({"catches": {"Roach": [1] * 21}}, "too_many_passes", "passes"),
        ({"catches": {"Roach": []}}, "no_counts", "catches[0].counts[0]"),
        ({"catches": {}}, "no_passes", "passes"),
        ({"catches": {"Trout": [1], "Sewin": [2]}}, "repeated_group", "catches[1].species"),
        ({"catches": {"Trout": [5], "Trout 0+": [2]}}, "overlapping_ages", "catches[1].age_class"),
        ({"date": NEXT_WEEK}, "future_date", "date"),
        ({"area_m2": 0}, "out_of_range", "area_m2"),
        ({"depth_cm": float("nan")}, "out_of_range", "depth_cm"),
        ({"area_m2": None, "length_m": 9e4, "width_m": 4e3}, "out_of_range", "area_m2"),
        ({"flow": "spate"}, "unknown_choice", "flow"),
        ({"notes": "x" * 5001}, "too_long", "notes"),
    ],
)
def test_an_error_names_its_field_and_writes_nothing(values, code, field):
    site = add_site()
    before = everything_stored()
    with pytest.raises(Refused) as refusal:
        add_survey(site, **values)
    assert [(found.code, found.field) for found in refusal.value.findings] == [(code, field)]
    assert everything_stored() == before


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ({"depth_cm": 0.2}, "unit_slip"),
        ({"conductivity_us_cm": 0.2}, "unit_slip"),
        ({"length_m": 100, "width_m": 5}, "area_disagrees"),
        ({"strategy": "single catch"}, "strategy_disagrees"),
        ({"catches": {"Roach": [5, 2], "Dace": [3]}}, "uneven_passes"),
        ({"catches": {"Roach": [2, 5, 9]}}, "rising_catches"),
        ({"catches": {}, "passes": 3}, "nothing_targeted"),
    ],
)
def test_a_warning_is_stored_unacknowledged(values, code):
    assert list(add_survey(**values).warnings.values_list("code", "acknowledged")) == [
        (code, False)
    ]


def test_today_is_not_in_the_future():
    today = datetime.date.today()
    assert add_survey(date=str(today)).date == today


def test_a_twin_needs_its_own_reference():
    site = add_survey(survey_ref="A").site
    with pytest.raises(Refused, match="already has a survey"):
        add_survey(site, survey_ref=" a")
    add_survey(site, survey_ref="B")
    assert site.surveys.count() == 2


def test_an_edit_regrades_undoes_approval_and_keeps_the_old_values(officer):
    survey = approve_survey(actor=add_user("manager", "North"), survey=add_survey())
    save_survey(actor=officer, record=stored_record(survey))
    assert stored_record(survey).survey.state == "approved", "saving no change is no edit"

    record = stored_record(survey)
    record.catches[0].counts = [38, 26, 12]
    assert save_survey(actor=officer, record=record).state == "submitted"
    assert results_of(survey)["Brown trout >0+"].estimate.estimate == 91
    history = Revision.objects.filter(subject="survey", subject_id=survey.pk)
    assert [(r.change, r.content["catches"][0][2]) for r in history] == [
        ("entered", [20, 10, 5]),
        ("approved", [20, 10, 5]),
        ("edited", [38, 26, 12]),
    ]


def test_neither_an_edit_nor_an_approval_passes_over_an_unseen_edit():
    survey = add_survey()
    first, second = stored_record(survey), stored_record(survey)
    first.survey.depth_cm, second.survey.depth_cm = 20, 30
    save_survey(actor=ADMIN, record=first, version=1)
    with pytest.raises(Refused, match="Someone has changed"):
        save_survey(actor=ADMIN, record=second, version=1)
    with pytest.raises(Refused, match="Someone has changed"):
        approve_survey(actor=ADMIN, survey=survey, version=1)
    assert stored_record(survey).survey.depth_cm == 20


def test_a_deleted_survey_lives_on_in_its_revisions():
    survey = add_survey()
    with pytest.raises(Refused, match="has surveys"):
        delete_site(actor=ADMIN, site=survey.site)
    delete_survey(actor=ADMIN, survey=survey)
    assert not Survey.objects.exists()
    assert Revision.objects.get(change="deleted").content["catches"][0][2] == [20, 10, 5]


def test_nothing_moves_into_or_out_of_another_region(officer):
    ours, theirs = add_survey(), add_survey(add_site(region="South"))
    before = everything_stored()
    for survey, site in ((ours, theirs.site), (theirs, ours.site)):
        record, moved = stored_record(survey), Site.objects.get(pk=survey.site_id)
        record.survey.site, moved.region = site, site.region
        with pytest.raises(PermissionDenied):
            save_survey(actor=officer, record=record)
        with pytest.raises(PermissionDenied):
            save_site(actor=officer, site=moved, river_name="")
    with pytest.raises(PermissionDenied):
        save_survey(actor=add_user("manager"), record=record_of(ours.site, date="2021-08-04"))
    assert everything_stored() == before


def test_coordinates_follow_the_grid_reference():
    site = add_site(grid_reference="sk800555")
    site.grid_reference = "sj123456"
    save_site(actor=ADMIN, site=site, river_name="Lune")
    assert site.grid_reference == "SJ 123 456"
    assert (site.latitude, site.longitude) == pytest.approx((53.0005, -3.3083), abs=1e-4)


@pytest.mark.parametrize(
    ("values", "complaint"),
    [
        ({"name": "FORD ", "river": "lune"}, "already has a site"),
        ({"latitude": 54}, "both latitude and longitude"),
        ({"grid_reference": "SJ 123 456", "latitude": 53.0, "longitude": 3.3}, "km apart"),
        ({"grid_reference": "SJ 1234 567", "river": "Wyre"}, "not a grid reference"),
    ],
)
def test_a_bad_site_is_refused(values, complaint):
    add_site("Ford")
    with pytest.raises(Refused, match=complaint):
        add_site(**values)
    assert (Site.objects.count(), River.objects.count()) == (1, 1)


def test_a_site_takes_its_river_to_a_new_region():
    site = add_site()
    site.region = region_named("South")
    assert save_site(actor=ADMIN, site=site, river_name="Lune").river.region.name == "South"
