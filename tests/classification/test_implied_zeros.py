import pytest

from surveys.services.surveys import delete_survey
from tests.support.building import ADMIN, add_site, add_survey, results_of

pytestmark = pytest.mark.django_db
ROACH = {"Roach": [9, 3, 1]}
TROUT = {"Brown trout 0+", "Brown trout >0+"}


def zeros_of(survey):
    return {name: r for name, r in results_of(survey).items() if r.estimate.implied_zero}


def test_a_group_with_no_row_was_not_looked_for():
    assert zeros_of(add_survey(add_survey().site, ROACH, date="2021-08-04")) == {}


def test_a_targeted_group_with_no_row_is_a_zero():
    zeros = zeros_of(add_survey(catches={"Trout 0+": [9, 3, 1]}, targets="Trout; Eel"))
    assert {name: r.grade for name, r in zeros.items()} == {
        "Brown trout >0+": "F",
        "European eel": "",
    }
    assert "This zero is implied" in zeros["European eel"].message


def test_a_full_record_implies_a_zero_only_while_the_site_has_held_the_species():
    site = add_site()
    survey = add_survey(site, ROACH, all_species_recorded=True)
    add_survey(site, {"Trout >0+": [0, 0]}, date="2018-08-04")
    assert zeros_of(survey) == {}
    with_trout = add_survey(site, date="2021-08-04")
    assert {name for name, result in zeros_of(survey).items() if result.in_shares} == TROUT
    delete_survey(actor=ADMIN, survey=with_trout)
    assert zeros_of(survey) == {}


def test_zeros_stay_out_of_shares_where_the_catches_cannot_be_graded():
    survey = add_survey(catches=ROACH, all_species_recorded=True)
    unaged = add_survey(
        survey.site, {"Trout": [9, 3]}, date="2021-08-04", all_species_recorded=True
    )
    assert {name for name, result in zeros_of(survey).items() if not result.in_shares} == TROUT
    assert zeros_of(unaged) == {}


def test_an_angler_who_caught_none_shows_nothing():
    assert zeros_of(add_survey(catches=ROACH, method="angling", targets="Trout")) == {}
