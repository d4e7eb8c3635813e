"""Which priors apply to a stored survey, and what its result says."""

import numpy as np
import pytest
from django.core.management import call_command
from scipy import stats
from scipy.special import betaln, gammaln

from classification.models import Result, Scheme
from estimation.models import Calibration, Estimate
from surveys.services.sites import save_site
from tests.support import examples
from tests.support.building import ADMIN, add_site, add_survey, result_for, results_of

pytestmark = pytest.mark.django_db


def summed_directly(counts, alpha, beta, mean, ceilings):
    """The posterior of the methods, term by term, as chances of A to F."""
    total, k = sum(counts), len(counts)
    x = sum((k - i) * count for i, count in enumerate(counts, 1))
    n = np.arange(total, 20_000)
    log = gammaln(n + 1) - gammaln(n - total + 1) + betaln(alpha + total, beta + k * n - x - total)
    mass = np.exp(log - log.max()) * stats.nbinom.pmf(n, 0.62, 0.62 / (0.62 + mean))
    edges = [np.inf, *ceilings, -1]
    return [mass[(n <= edges[i]) & (n > edges[i + 1])].sum() / mass.sum() for i in range(6)]


@pytest.mark.parametrize(
    ("group", "counts", "method", "priors", "ceilings"),
    [
        ("Trout >0+", [7], "electric fishing", (5.58, 3.42, 36), [42, 24, 10, 4, 0]),
        ("Trout >0+", [12, 6, 4], "electric fishing", (5.58, 3.42, 36), [42, 24, 10, 4, 0]),
        ("Trout >0+", [12, 6], "seine netting", (3, 3, 42), [42, 24, 10, 4, 0]),
        ("Trout 0+", [8, 4, 2], "electric fishing", (3, 3, 76), [76, 34, 16, 6, 0]),
        ("Salmon 0+", [40, 25, 12], "electric fishing", (3, 3, 172), [172, 90, 46, 18, 0]),
        ("Salmon >0+", [4, 6], "", (3, 3, 38), [38, 20, 10, 6, 0]),
    ],
)
def test_each_rule_gives_its_posterior(group, counts, method, priors, ceilings):
    result = result_for(counts, group, method=method, area_m2=200)
    expected = summed_directly(counts, *priors, ceilings)
    assert list(result.probabilities.values()) == pytest.approx(expected, abs=1e-8)
    assert ("our weak assumption" in result.message) == (priors[0] == 3)
    assert ("second-hand" in result.message) == (group != "Trout >0+")


@pytest.mark.parametrize(("counts", "limits"), [([0, 0, 0], (0, 2)), ([3, 1, 0], (4, 11))])
def test_a_graded_depletion_shows_the_posteriors_limits(counts, limits):
    result = result_for(counts, "Salmon 0+", area_m2=200)
    assert (result.lower, result.upper) == limits


@pytest.mark.parametrize(
    ("counts", "group", "values", "status", "reason"),
    [
        ([20, 10], "Trout", {}, "ok", "not split into 0+ and >0+"),
        ([20, 10], "Roach", {}, "ok", "no class boundaries for Roach"),
        ([20, 10], "Trout 0+", {"area_m2": None}, "ok", "area fished is not known"),
        ([8], "Salmon 0+", {}, "minimum", "grade E or better"),
        ([8], "Trout >0+", {"method": ""}, "minimum", "grade D or better"),
        ([0], "Salmon 0+", {}, "none_caught", "A second pass would give one"),
        ([8], "Trout >0+", {"strategy": "timed"}, "not_estimable", "timed catch is an index"),
        ([8, 2], "Trout >0+", {"method": "angling"}, "not_estimable", "angling catch is an index"),
        ([8, 2], "Trout >0+", {"strategy": "single catch"}, "not_estimable", "a single catch"),
    ],
)
def test_no_grade_says_why(counts, group, values, status, reason):
    result = result_for(counts, group, **values)
    assert (result.estimate.status, result.grade, result.probabilities) == (status, "", None)
    assert reason in result.message


@pytest.mark.parametrize(
    ("counts", "values", "caution"),
    [
        ([8], {"width_m": 18}, "outside the range"),
        ([8], {"width_m": 40, "depth_cm": 150}, "rivers too large"),
        ([8], {"part_width": True}, "part of the width"),
        ([60, 60, 60], {}, "contradicts the expected efficiency"),
        ([5, 9, 20], {}, "The catch alone reaches class B"),
        ([900], {}, "contradicts the expected density"),
        ([100, 10, 40], {}, "did not fall evenly"),
        ([15, 8, 3], {"width_m": 15, "depth_cm": 45}, "falls in class C, but B is"),
    ],
)
def test_cautions(counts, values, caution):
    result = result_for(counts, site=add_site(**examples.SITE), **examples.SURVEY | values)
    assert caution in " ".join(result.all_cautions)


def test_a_class_includes_its_upper_limit():
    # 3 per 100 m² in 700 m² is 21 fish, though 21 / 700 * 100 > 3 in floating point.
    for catch, grade in [(21, "E"), (22, "D")]:
        result = result_for([catch], "Trout 0+", area_m2=None, length_m=1000, width_m=0.7)
        assert result.minimum_grade == grade


def test_a_change_to_the_site_regrades_its_surveys():
    survey = add_survey(catches={"Trout >0+": [8]}, **examples.SURVEY)
    assert "average of Wyatt and Lacey’s sites" in results_of(survey)["Brown trout >0+"].message
    vars(survey.site).update(examples.SITE)
    save_site(actor=ADMIN, site=survey.site, river_name="")
    assert results_of(survey)["Brown trout >0+"].p_d == pytest.approx(0.533, abs=5e-4)


def test_results_can_be_rebuilt():
    add_survey(add_site(**examples.SITE), {"Trout >0+": [8]}, **examples.SURVEY)
    Estimate.objects.all().delete()
    call_command("rebuild_results")
    assert Result.objects.get().p_d == pytest.approx(0.533, abs=5e-4)


def test_a_new_version_of_a_scheme_leaves_old_results_citing_the_old():
    old = result_for([20, 10, 0], area_m2=200)
    scheme = Scheme.objects.get(pk=old.scheme_id)
    scheme.pk, scheme._state.adding, scheme.version, scheme.boundary_b_a = None, True, 2, 13
    scheme.save()
    new = result_for([20, 10, 0], area_m2=200)
    old.refresh_from_db()
    assert [(r.scheme.version, r.grade) for r in (old, new)] == [(1, "B"), (2, "A")]


@pytest.mark.parametrize("model", [Scheme, Calibration])
def test_a_stored_version_cannot_be_edited(model):
    with pytest.raises(ValueError, match="store a new version"):
        model.objects.first().save()
