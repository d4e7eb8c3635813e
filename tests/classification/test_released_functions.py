"""Released functions and argument names that the product itself no longer needs."""

from classification import shares
from classification.models import Result
from surveys.records import Group
from surveys.selection import survey_years
from tests.support.building import add_site, add_survey, result_for, subject_named


def test_the_years_of_a_users_surveys(officer):
    for region, year in (("North", 2018), ("North", 2021), ("South", 2019)):
        add_survey(add_site(region=region), date=f"{year}-08-04")
    assert survey_years(officer, {}) == [2021, 2018]


def test_a_scheme_grades_a_number_of_fish(db):
    scheme = subject_named("Brown trout >0+").scheme
    assert [scheme.grade_of(fish=n, area_m2=100) for n in (30, 8, 0)] == ["A", "C", "F"]


def test_a_tally_counts_a_site_once_by_its_latest_year(db):
    site = add_site()
    result_for([0, 0, 0], site=site, date="2019-08-04")
    estimate = result_for([400, 40, 4], site=site, date="2021-08-04").estimate
    group = Group(estimate.species, estimate.age_class)
    visits = shares.visits(Result.objects.all(), [group])[group]
    assert shares.tally(visits).grades == {"A": 1}
    by_year = shares.tallies_by(lambda visit: visit.year, visits)
    assert [(tally.label, tally.grades) for tally in by_year] == [
        (2019, {"F": 1}),
        (2021, {"A": 1}),
    ]
