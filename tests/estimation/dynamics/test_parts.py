"""The parts of the model that need no fit."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logit

from estimation.dynamics import checks, process
from estimation.dynamics.ageing import NO_LIMIT_MM, Lengths, age_probabilities, reading_matrix
from estimation.dynamics.observations import Abundance, Fish, Observations
from estimation.dynamics.options import Options
from estimation.dynamics.projection import Scenario, project
from estimation.dynamics.tallies import tally
from estimation.dynamics.trends import rerun
from estimation.dynamics.wording import answer_of
from tests.support.populations import Population

SMALL = Population(years=6, fish_a_year=150).observe()
WARMTH = {"warmth": {str(year): year % 3 for year in range(2000, 2006)}}


def test_table_b2_of_wyatt_sedgwick_and_burrough():
    lengths, matrix = Lengths(np.array([[[4.0, 6.0]]]), 1, 1), np.array([[0.9, 0.1], [0.2, 0.8]])
    half_width, unread, read_as_one = np.array([NO_LIMIT_MM, 1e-4] * 2), [2, 2], [0, 0]
    found = age_probabilities(
        np.array([0.6, 0.4]), lengths, matrix, 6 - half_width, 6 + half_width, unread + read_as_one
    )
    assert found.round(3).tolist() == [[0.6, 0.4], [0.169, 0.831], [0.871, 0.129], [0.477, 0.523]]


def test_a_stray_length_leaves_the_scale_to_say_the_age():
    lengths = Lengths(np.array([[[50.0, 100.0]]]), 5, 1, stray=0.001, longest_mm=1000)
    matrix, fish = np.array([[0.9, 0.1], [0.2, 0.8]]), np.array([[499.5], [500.5]])
    found = age_probabilities(np.array([0.6, 0.4]), lengths, matrix, *fish, [0])
    assert found.round(3).tolist() == [[0.871, 0.129]]  # fish 3 of Table B2


def test_reading_matrices():
    assert (reading_matrix("perfect", [], 4) == np.eye(5)).all()
    hopeful, gloomy = (reading_matrix(kind, [], 8) for kind in ("optimistic", "pessimistic"))
    assert gloomy.sum(1) == pytest.approx(1)
    assert (np.diag(gloomy) < np.diag(hopeful)).all()
    assert (np.diff(np.tril(gloomy, -1).sum(1)) > 0).all()
    own = [[1, 0, 0, 0], [0, 0.7, 0.2, 0.1], [0, 0.1, 0.6, 0.3], [0, 0, 0, 1]]
    assert reading_matrix("own", own, 2)[1:].ravel() == pytest.approx([0, 0.7, 0.3, 0, 0.1, 0.9])


def test_ten_times_the_fish_in_any_order_make_arrays_of_the_same_size():
    few, options = tally(SMALL, Options(plus_age=5)), Options(plus_age=5)
    many = tally(Observations(SMALL.fish[::-1] * 10, SMALL.abundance[::-1]), options)
    assert few.arrays["counts"].sum() == 900
    assert (many.arrays["counts"] == 10 * few.arrays["counts"]).all()


def test_too_little_is_said_plainly():
    assert SMALL.shortfalls() == []
    unread = Observations([f._replace(scale_age=None) for f in SMALL.fish], SMALL.abundance[:2])
    assert unread.shortfalls() == [
        "The model needs 40 fish with both a length and a scale reading, and has 0.",
        "The model needs 3 ages read in 3 or more measured fish, and has 0.",
        "The model needs 3 years with both fish and an abundance above 0, and has 2.",
    ]
    long = Observations([*SMALL.fish, Fish(1902)], [Abundance(2000, 1, 1)])
    assert "1902 to 2005" in long.shortfalls()[0]


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"curve": "linear"}, "curve"),
        ({"reading_doubt": float("nan")}, "reading_doubt"),
        ({"plus_age": 20}, "plus_age"),
        ({"plus_age": 3, "full_age": 3}, "full_age"),
        ({"recruitment": "beverton_holt", "fecundity_a": 1, "fecundity_b": 3}, "maturity"),
        ({"fecundity_a": 1}, "fecundity_a"),
        ({"reading": "own"}, "matrix"),
        ({"reading": "own", "matrix": [[1, 0, 0], [0, 0.5, 0], [0, 0, 1]]}, "matrix"),
        ({"covariates": WARMTH}, "covariates"),
        ({"covariates": {"flow": {"2000": 1}}, "growth_covariates": ["flow"]}, "covariates"),
        ({"covariates": WARMTH, "growth_covariates": ["warmth", "flow"]}, "growth_covariates"),
    ],
)
def test_a_fault_names_its_option(options, field):
    assert [name for name, _ in Options(**options).faults(SMALL)] == [field]


def test_crashes_are_told_from_noise_and_slow_decline():
    levels = [(100, 10), (60, 6), (30, 3), (5, 9), (40, 4), (4, 1), (5, 1), (0, 0), (50, 5)]
    found = Observations(
        [], [Abundance(year, *level) for year, level in enumerate(levels)]
    ).crashes()
    assert found == {5: True, 6: False, 7: True}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda f: f._replace(length_mm=f.length_mm / 10), "Are the lengths in cm?"),
        (
            lambda f: f._replace(scale_age=(f.scale_age or 0) * int(f.length_mm % 2)),
            "needs a blank",
        ),
        (lambda f: f._replace(scale_age=f.scale_age or None), "fry may be extrapolated"),
        (lambda f: f._replace(year=1985) if f is SMALL.fish[0] else f, "between 1985 and 2000"),
    ],
)
def test_likely_slips_are_warned_of(change, words):
    assert words not in " ".join(SMALL.cautions())
    assert words in " ".join(replace(SMALL, fish=[*map(change, SMALL.fish)]).cautions())


def test_bands_are_no_narrower_than_the_rounding():
    rounded = replace(
        SMALL, fish=[f._replace(length_mm=round(f.length_mm, -1)) for f in SMALL.fish]
    )
    assert [set(np.diff(tally(o, Options()).edges_mm)) for o in (SMALL, rounded)] == [{5}, {10}]


def test_defaults_come_from_the_data():
    young = replace(SMALL, fish=[f for f in SMALL.fish if (f.scale_age or 0) <= 2])
    assert Options().ages(young) == (1, 2)
    assert Options().ages(SMALL)[0] == 2


@pytest.mark.parametrize(
    ("r_hat", "size", "divergences", "status"),
    [
        (1.01, 400, 0, "good"),
        (1.01, 400, 1, "poor"),
        (1.05, 400, 0, "failed"),
        (1.01, 99, 0, "failed"),
        (1.01, 400, 6, "failed"),
    ],
)
def test_convergence(r_hat, size, divergences, status):
    found = {"r_hat": r_hat, "effective_sample_size": size, "divergences": divergences}
    assert checks.convergence(found | {"draws": 1000})["status"] == status


def test_halving_one_years_survival_halves_the_cohorts_that_lived_through_it():
    found = rerun(np.ones((1, 3, 3)), np.ones((1, 3)), np.array([[0.5, 1]]))
    assert found[0].tolist() == [[1, 1, 1], [1, 0.5, 0.5], [1, 1, 0.5]]


def trend(name, change, chance_fell, reach=0.1):
    row = {"of": name, "start": 0.6, "end": 0.4}
    for column in ("change", "effect"):
        row |= {
            column: change,
            f"{column}_lower": change - reach,
            f"{column}_upper": change + reach,
        }
    return row | {"chance_fell": chance_fell, "chance_lowered_stock": chance_fell}


@pytest.mark.parametrize(
    ("stock", "recruitment", "survival", "headline"),
    [
        ((-0.05, 0.99), (0, 0.5), (0, 0.5), "has been steady."),
        ((-0.3, 0.8), (0, 0.5), (-0.3, 0.99), "shows no clear trend."),
        (
            (-0.6, 0.96),
            (-0.3, 0.7),
            (-0.3, 0.7),
            "has probably fallen, but the data do not show why.",
        ),
        ((-0.6, 0.999), (-0.05, 0.99), (-0.6, 0.999), "has fallen, because of poorer survival."),
        ((1, 0.001), (1, 0.04), (-0.3, 0.99), "has risen, probably because of better recruitment."),
    ],
)
def test_the_headline_claims_no_more_than_the_figures(stock, recruitment, survival, headline):
    rows = [
        trend("stock", *stock),
        trend("recruitment", *recruitment),
        trend("survival", *survival),
    ]
    found = answer_of([*rows, trend("growth", 0, 0.5)], range(2000, 2010), 2)
    assert found["headline"] == f"The stock {headline}"


def test_a_projection_reaches_the_equilibrium_that_algebra_gives():
    """100 recruits and a survival of s hold 100 s² / (1 − s) fish aged 2 and over."""
    state = {
        "last_numbers": [100 * 0.5 ** np.arange(25)],
        "last_cohorts": [np.zeros(25)],
        "old_age": [np.ones(25)],
        **{"last_logit": [logit(0.5)], "last_level": [np.log(100)], "recruitment_sd": [0.0]},
    }

    def stock(state, **factors):
        rows = project(state, Scenario(**factors), last_year=2000, years=30, full_age=2, seed=1)
        return rows[-1]["stock"]

    assert stock(state) == pytest.approx(50, rel=1e-3)
    assert stock(state, survival=1.2, recruitment=0.5) == pytest.approx(45, rel=1e-3)
    # With R = 100 e / (0.25 + 0.75 e) and e = f R / 100, R settles at 100 (f − 0.25) / (0.75 f).
    state |= {"dependence": [0.25], "eggs_each": [np.arange(25) == 0], "usual_eggs": [100.0]}
    assert stock(state, fecundity=0.5) == pytest.approx(50 * 2 / 3, rel=1e-3)


def test_an_exception_from_progress_stops_the_process(monkeypatch):
    started, start = [], subprocess.Popen

    def watched(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    def cancel(fraction, message):
        raise InterruptedError

    monkeypatch.setattr(subprocess, "Popen", watched)
    with pytest.raises(InterruptedError):
        process.fit(SMALL, Options(), cancel)
    assert started[0].returncode < 0


def test_a_web_process_and_a_worker_never_import_jax():
    program = (
        "import sys, fisheries_site.wsgi, fisheries_site.urls, estimation.modelling.jobs;"
        "print(sorted({'jax', 'numpyro', 'numpy'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout == "['numpy']\n", done.stderr
