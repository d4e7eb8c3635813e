"""Tables 1 and 2 of Bravo and others (1999), and the riverside check."""

import numpy as np
import pytest

from estimation.methods import removal
from estimation.methods.efficiency_line import efficiency_index, efficiency_line
from estimation.methods.regression import fit_line
from estimation.methods.riverside import riverside_check

# Three catches, then N, SE, ε, p, χ² and α as printed, but for the catch of 111.
TABLE_1 = np.array(
    [
        row.split()
        for row in """
188 74 41 331 9.53 62.04 0.558 1.445 0.485
108 35 23 178 5.91 65.06 0.587 3.159 0.206
111 62 50 306 31.4 49.77 0.352 1.475 0.478
145 62 23 245 6.38 63.04 0.601 0.219 0.896
177 89 69 427 27.5 52.83 0.400 2.916 0.232
25 11 11 59 9.87 53.19 0.405 1.547 0.461
45 24 22 127 21.7 49.45 0.341 1.331 0.514
53 51 22 181 28.5 42.06 0.326 4.643 0.098
36 18 4 60 2.42 62.07 0.644 1.669 0.431
83 19 9 113 2.01 74.77 0.721 1.753 0.416
232 160 58 532 21.0 51.55 0.463 2.060 0.360
89 66 62 484 152.3 41.01 0.180 0.654 0.721
91 78 62 513 155.3 39.39 0.181 0.087 0.957
114 85 56 387 49.8 44.70 0.301 0.224 0.890
157 118 94 672 110.1 42.55 0.233 0.076 0.962
155 97 86 549 72.83 45.85 0.273 2.070 0.355
180 101 80 495 39.75 47.24 0.352 2.085 0.352
124 78 33 277 14.94 52.76 0.465 1.785 0.409
66 52 48 402 165.4 39.76 0.163 0.247 0.883
147 83 27 284 9.74 57.2 0.541 3.387 0.184
5 5 5 41 70 33.33 0.139 0.232 0.890
13 5 4 24 2.9 59 0.537 0.716 0.690
31 14 9 61 5.58 57.41 0.505 0.384 0.825
9 5 5 25 8.22 47.36 0.365 0.594 0.740
13 11 9 62 36.88 56.52 0.221 0.105 0.948
7 1 2 10 0.85 70 0.667 2.844 0.241
1 4 9 14 8.33 7.14 0.012 7.252 0.026
10 17 7 75 59.22 29.41 0.181 4.545 0.100
17 3 6 28 2.85 65.38 0.553 5.112 0.077
23 18 2 43 3.10 53.49 0.581 6.200 0.045
""".strip().splitlines()
    ],
    dtype=float,
)
COLUMNS = ["n", "se", "index", "p", "chi_square", "alpha"]
MISPRINTS = {
    (232, 160, 58): {"chi_square": 9.035, "alpha": 0.011},
    (89, 66, 62): {"n": 483},
    (180, 101, 80): {"index": 49.86},
    (13, 5, 4): {"alpha": 0.699},  # what its own χ² of 0.716 gives
    (7, 1, 2): {"chi_square": 2.830},  # 382/135; the paper rounded p to 0.667 first
    (13, 11, 9): {"index": 39.39},
    (23, 18, 2): {"n": 46},
}


@pytest.mark.parametrize("row", TABLE_1.tolist(), ids=lambda row: str(row[:3]))
def test_table_1(row):
    catches = [row[:3]]
    printed = dict(zip(COLUMNS, row[3:], strict=True)) | MISPRINTS.get(tuple(row[:3]), {})
    fit = removal.maximum_likelihood(catches)
    assert efficiency_index(catches)[0] == pytest.approx(printed["index"], abs=0.1)
    if row[:3] == [1, 4, 9]:
        assert fit.estimate[0] == np.inf
        return
    test = removal.goodness_of_fit(catches, fit.estimate, fit.capture_probability, fitted=1)
    assert fit.estimate[0] == printed["n"]
    # The paper cuts its figures short instead of rounding them.
    assert fit.se[0] == pytest.approx(printed["se"], rel=0.01, abs=0.01)
    assert fit.capture_probability[0] == pytest.approx(printed["p"], abs=0.001)
    assert test.chi_square[0] == pytest.approx(printed["chi_square"], abs=0.01)
    assert test.p_value[0] == pytest.approx(printed["alpha"], abs=0.01)


@pytest.mark.parametrize(
    ("first", "intercept", "slope", "correlation"),
    [(0, -0.333, 0.0143, 0.960), (10, -0.714, 0.022, 0.988), (20, -0.1167, 0.01029, 0.883)],
)
def test_table_2_follows_from_table_1_as_printed(first, intercept, slope, correlation):
    rows = TABLE_1[first : first + 10]
    line = fit_line(rows[None, :, 5], rows[None, :, 6])
    assert line.intercept[0] == pytest.approx(intercept, abs=0.002)
    assert line.slope[0] == pytest.approx(slope, rel=0.015)
    assert line.correlation[0] == pytest.approx(correlation, abs=0.002)


def test_the_barbel_line_from_its_catches_alone():
    line = efficiency_line(TABLE_1[:10, :3])
    index = TABLE_1[:10, 5]
    gap = line.intercept + line.slope * index - (-0.333 + 0.0143 * index)
    assert np.all(np.abs(gap) < 0.001 + 0.0001 * index), "the last printed digits"


@pytest.mark.parametrize(
    ("catches", "target", "reason", "enough"),
    [
        ([244, 86, 43], 1, "precise", True),
        ([38, 26, 12], 3, "precise", True),
        ([38, 26, 12], 2, "imprecise", False),
        ([49, 51], 3, "no_depletion", False),
        ([232, 160, 58], 2, "poor_fit", False),
        ([3, 0], 2, "wide_limits", False),
        ([1, 0, 0], 2, "fished_out", True),
        ([200, 20, 10, 3, 1, 0], 2, "fished_out", True),
        ([0, 0], 2, "fished_out", True),
    ],
)
def test_the_riverside_verdict(catches, target, reason, enough):
    check = riverside_check([catches], target_class=target)
    assert (check.reason, check.enough) == ([reason], [enough])


def test_one_more_pass_gives_the_precision_of_bohlins_table_2():
    check = riverside_check([[160, 96, 58]])  # N = 400 and p = 0.4
    assert (check.variation[0], check.next_variation[0]) == pytest.approx((0.07, 0.04), abs=0.008)
