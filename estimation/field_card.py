"""Bravo's line for one river's fish, and the table that lets a team use it by hand."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from estimation.answers.answer import Plot
from estimation.answers.depletion import plot_of
from estimation.depletions import depletions_with_fish
from estimation.methods.catches import Floats
from estimation.methods.efficiency_line import efficiency_line
from estimation.methods.removal.goodness import POOR_FIT, expected_catches
from estimation.methods.riverside import Reason, riverside_check
from fisheries_site.accounts.models import User
from fisheries_site.findings import Finding, Refused
from surveys.models import River
from surveys.records import Group

PASSES = range(2, 6)
# Our assumptions.
LEAST_SURVEYS, LEAST_CATCH = 5, 10
MOST_SURVEYS, MOST_ROWS, WEAK_CORRELATION = 500, 14, 0.8
TOTALS = np.geomspace(LEAST_CATCH, 1e6, 100).round()  # in steps of about an eighth


class CardRow(NamedTuple):
    efficiency_index: int
    capture_probability: float
    multiplier: float  # N ÷ T
    expected_shares: list[float]  # of T, for each pass
    catch_for_class_2: int


@dataclass(frozen=True)
class FieldCard:
    river: River
    group: Group
    passes: int
    surveys: int
    intercept: float
    slope: float
    correlation: float
    plot: Plot
    rows: list[CardRow]

    @property
    def critical_chi_square(self) -> float | None:
        return float(chdtri(self.passes - 2, POOR_FIT)) if self.passes > 2 else None

    @property
    def critical_chi_square_bravo(self) -> float:
        return float(chdtri(self.passes - 1, POOR_FIT))

    @property
    def is_weak(self) -> bool:
        return self.correlation < WEAK_CORRELATION


def field_card(user: User, river: River, group: Group, passes: int) -> FieldCard:
    """From the latest surveys with this many passes, or more, of which the first are used."""
    stored = depletions_with_fish(user, river=river.pk).filter(
        species=group.species, age_class=group.age_class
    )
    firsts = (catches[:passes] for catches in stored.values_list("catches", flat=True))
    usable = [c for c in firsts if len(c) == passes and sum(c) >= LEAST_CATCH][:MOST_SURVEYS]
    line = efficiency_line(usable) if usable else None
    surveys = int(line.points[0]) if line else 0
    if line is None or surveys < LEAST_SURVEYS:
        message = (
            f"A line needs {LEAST_SURVEYS} surveys of {passes} or more passes, each with an "
            f"estimate from at least {LEAST_CATCH} fish. {river} has {surveys} for {group}."
        )
        raise Refused(Finding("too_few_surveys", "", message))
    intercept, slope = float(line.intercept[0]), float(line.slope[0])
    if not slope > 0:
        message = "In these surveys the capture probability does not rise with ε, so no line fits."
        raise Refused(Finding("no_line", "", message))

    # The table stays within the surveys' own range, since the true relation is a curve.
    low, high = int(np.floor(line.x.min())), int(np.ceil(line.x.max()))
    index = np.unique(np.linspace(low, high, MOST_ROWS).round())
    index = index[(intercept + slope * index >= 0.05) & (intercept + slope * index <= 0.95)]
    p = intercept + slope * index
    shares = expected_catches(np.ones_like(p), p, passes)
    # Bravo's own formula for N is longer by hand, and passes on more of the line's error.
    caught = shares.sum(axis=1)
    needed = np.array([_least_catch(row / row.sum()) for row in shares])
    columns = (
        index.astype(int),
        p,
        1 / caught,
        shares / caught[:, None],
        needed,
    )
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return FieldCard(
        *(river, group, passes, surveys, intercept, slope, float(line.correlation[0])),
        plot=plot_of(line, 0, "Efficiency index ε (%)", "Capture probability p"),
        rows=[CardRow(*row) for row in rows],
    )


def _least_catch(shares: Floats) -> int:
    """The total from which the riverside check passes catches that fall by these shares."""
    catches = np.round(TOTALS[:, None] * shares)
    failed = np.flatnonzero(
        [reason != Reason.PRECISE for reason in riverside_check(catches).reason]
    )
    return int(TOTALS[min(failed.max(initial=-1) + 1, len(TOTALS) - 1)])
