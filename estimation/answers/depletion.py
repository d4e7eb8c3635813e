from collections.abc import Sequence

from estimation.answers.answer import Answer, Plot, Point, caught_in, finite
from estimation.catalogue import ESTIMATORS
from estimation.methods import depletion
from estimation.methods.catches import padded
from estimation.methods.regression import Line
from estimation.models import Status

AXES = {
    "leslie": ("Catch so far", "Catch per effort"),
    "delury": ("Effort so far", "Log of catch per effort"),
}
# Catchability × effort past which each form is biased by over 2.5%, and which way.
HEAVY = {"delury": (0.05, "low"), "delury_ricker": (0.77, "high")}


def depletion_answers(
    catches: Sequence[Sequence[int]], efforts: Sequence[Sequence[float]], estimator: str = "leslie"
) -> list[Answer]:
    method, _, ricker = estimator.partition("_")
    fit = getattr(depletion, method)(padded(catches), padded(efforts), ricker=bool(ricker))
    answers = []
    for row, counts in enumerate(catches):
        answer = Answer.of(estimator, fit.seen[row], fit, row)
        answer.interval = "fieller" if method == "leslie" else "regression"
        answer.figures = {
            "catchability": finite(fit.catchability[row]) or None,
            "catchability_se": finite(fit.catchability_se[row]),
        }
        has_no_log = method == "delury" and 0 in counts
        if not has_no_log:
            answer.chart = plot_of(fit.line, row, *AXES[method])
        _explain(answer, len(counts), has_no_log)
        if estimator in HEAVY and fit.catchability[row] * max(efforts[row]) > HEAVY[estimator][0]:
            answer.cautions.append(
                f"Each sample takes much of the stock, so this runs {HEAVY[estimator][1]}. "
                "Leslie’s does not."
            )
        answers.append(answer)
    return answers


def plot_of(line: Line, row: int, x_label: str, y_label: str) -> Plot:
    count = int(line.points[row])
    pairs = zip(line.x[row, :count].tolist(), line.y[row, :count].tolist(), strict=True)
    points = [Point(x, y, finite(line.intercept[row] + line.slope[row] * x)) for x, y in pairs]
    return Plot(x_label, y_label, points)


def _explain(answer: Answer, samples: int, has_no_log: bool) -> None:
    opening = caught_in(samples, answer.seen, "samples")
    least = f"so there are at least {answer.seen:,}"
    if not answer.seen:
        answer.say(Status.NONE_CAUGHT, f"{opening}, though some could have been missed.")
    elif has_no_log:
        answer.say(
            Status.NOT_ESTIMABLE,
            f"{opening}, {least}. DeLury’s method cannot use a catch of zero, but Leslie’s can.",
        )
    elif answer.estimate is None:
        answer.say(Status.NO_DEPLETION, f"{opening}, but catch per effort did not fall, {least}.")
    else:
        label = ESTIMATORS[answer.estimator].label
        answer.message = (
            f"{opening}, and the estimate follows from how catch per effort fell ({label})."
        )
        answer.explain_no_upper_limit(answer.estimate == answer.seen, "fall")
