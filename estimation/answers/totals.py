"""A total stock, with its status and sentences."""

import math

from estimation.answers.answer import Answer, finite
from estimation.methods.riverside import PRECISION_CLASSES
from estimation.methods.totals import Total
from estimation.models import Status

ENOUGH_SECTIONS = 12  # for 95% limits that hold nine times in ten, in simulation
TOO_FEW = (
    f"With fewer than {ENOUGH_SECTIONS} sections fished, the 95% limits can be too narrow, since "
    "a small sample can miss the best sections."
)


def precision_class(precision: float | None) -> int | None:
    classes = PRECISION_CLASSES.items()
    return next(
        (n for n, (most, _) in classes if precision is not None and precision <= most), None
    )


def total_answer(
    method: str, total: Total, area_m2: float | None, is_census: bool, least: float = 0
) -> Answer:
    """`least` is the fish known to be there."""
    sampled = len(total.weights)
    answer = Answer(f"total_{method}", 0, estimate=total.estimate, se=finite(total.se), lower=least)
    if not total.estimate:
        answer.se = None
        message = (
            "No fish were found. That does not show that there are none, so there is no upper "
            "limit."
        )
        answer.say(Status.NONE_CAUGHT, message)
    elif math.isnan(total.between):
        message = (
            "One section cannot show how much the sections differ, so the estimate has no limits. "
            "Fish at least two in each stratum."
        )
        answer.say(Status.NOT_ESTIMABLE, message)
    elif (total.variance if is_census else total.between) <= (1e-9 * total.estimate) ** 2:
        answer.se = None
        answer.message = "The sections’ figures show no variation, so they give no limits."
        answer.cautions += [TOO_FEW] * (sampled < ENOUGH_SECTIONS and not is_census)
    else:
        lower, upper = total.limits()
        answer.lower, answer.upper, answer.interval = max(lower, least), upper, "log_student"
        reached = precision_class(total.se / total.estimate)
        answer.message = (
            f"The standard error is {total.se / total.estimate:.0%} of the total, which "
            + (f"is precision class {reached}." if reached else "reaches no precision class.")
        )
        answer.cautions += [TOO_FEW] * (sampled < ENOUGH_SECTIONS and not is_census)
    precision = answer.se and answer.se / total.estimate
    answer.figures = {
        "variance_between": finite(total.between),
        "variance_within": total.within,
        "coefficient_of_variation": precision,
        "precision_class": precision_class(precision),
        "density_per_100m2": 100 * total.estimate / area_m2 if area_m2 else None,
    }
    return answer
