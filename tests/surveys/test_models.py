"""What the database refuses, even when the checks are bypassed."""

import datetime

import pytest
from django.db import IntegrityError

from surveys.models import Catch, Fish, Pass, PassCount, Site, Survey
from tests.support.building import add_site, add_survey

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("model", "change", "constraint"),
    [
        (PassCount, {"count": -1}, "pass_count_count_possible"),
        (PassCount, {"recaptured": 6}, "pass_count_marks_possible"),
        (PassCount, {"newly_marked": 3, "recaptured": 3}, "pass_count_marks_possible"),
        (PassCount, {"newly_marked": -1}, "pass_count_marks_possible"),
        (Fish, {"count": 0}, "fish_count_possible"),
        (Fish, {"weight_g": 0}, "fish_weight_g_possible"),
        (Fish, {"length_to_mm": 60}, "fish_band_rises"),
        (Pass, {"effort": 0}, "pass_effort_possible"),
        (Pass, {"duration_s": 0}, "pass_duration_s_possible"),
        (Catch, {"age_class": "1+"}, "catch_age_class_known"),
        (Survey, {"area_m2": 0}, "survey_area_m2_possible"),
        (Survey, {"width_m": -3}, "survey_width_m_possible"),
        (Survey, {"cover_percent": 101}, "survey_cover_percent_possible"),
        (Survey, {"method": "dynamite"}, "survey_method_known"),
        (Survey, {"state": ""}, "survey_state_known"),
        (Survey, {"date": datetime.date(1066, 1, 1)}, "survey_date_possible"),
        (Site, {"latitude": 54}, "site_coordinates_paired"),
        (Site, {"latitude": 91, "longitude": 0}, "site_latitude_possible"),
        (Site, {"name": ""}, "site_identified"),
    ],
)
def test_impossible_values(model, change, constraint):
    add_survey(fish=["72"])
    with pytest.raises(IntegrityError, match=constraint):
        model.objects.update(**change)


@pytest.mark.parametrize("model", [Site, Survey, Pass, Catch, PassCount])
@pytest.mark.parametrize("river", ["Lune", ""])
def test_twins(model, river):
    add_survey(add_site(river=river))
    twin = model.objects.first()
    twin.pk = None
    with pytest.raises(IntegrityError, match=r"(?i)unique"):
        twin.save()
