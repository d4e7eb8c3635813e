from collections.abc import Sequence

import numpy as np

from estimation.answers.answer import Answer, Bar, Bars, caught_in, finite
from estimation.catalogue import ESTIMATORS
from estimation.methods import removal
from estimation.methods.catches import Floats, catch_table, padded
from estimation.methods.removal.goodness import POOR_FIT, expected_catches
from estimation.methods.results import Interval
from estimation.models import Status

UNEVEN = "The catches did not fall evenly (χ² test), so efficiency may have changed between passes."
TOO_SURE = (
    "That kind of interval would leave no room for one missed fish, which these catches cannot "
    "show, so the default limits are given instead."
)


def removal_answers(
    catches: Sequence[Sequence[int]], method: str = "carle_strub", interval: str = "default"
) -> list[Answer]:
    """Every survey must have a number of passes that the method suits."""
    counts, own_first = padded(catches), method == "schnute"
    table, fit = catch_table(counts), getattr(removal, method)(counts)
    usual = removal.default_interval(counts, first_pass_differs=own_first)
    limits = _limits(interval, counts, fit, own_first) or usual
    # Pass 1 fits its own efficiency exactly, so only the later passes are tested.
    first = counts[:, : int(own_first)]
    later, left = counts[:, int(own_first) :], fit.estimate - first.sum(axis=1)
    test = removal.goodness_of_fit(later, left, fit.capture_probability)
    expected = np.hstack([first, expected_catches(left, fit.capture_probability, later.shape[1])])

    answers = []
    for row, (total, no_depletion) in enumerate(zip(table.total, table.no_depletion, strict=True)):
        too_sure = limits.upper[row] < total + 1 <= usual.upper[row]
        answer = Answer.of(method, total, fit, row, usual if too_sure else limits)
        answer.interval = "default" if too_sure else interval
        answer.cautions += [TOO_SURE] if too_sure else []
        answer.figures = _chances(fit, row) | _test_figures(test, row)
        answer.chart = _chart(catches[row], expected[row])
        _explain(answer, len(catches[row]), no_depletion)
        if answer.status == Status.OK and test.p_value[row] < POOR_FIT:
            answer.cautions.append(UNEVEN)
        answers.append(answer)
    return answers


def _limits(
    interval: str, counts: Floats, fit: removal.RemovalEstimate, own_first: bool
) -> Interval | None:
    if interval == "profile":
        return removal.profile_interval(counts, first_pass_differs=own_first)
    return removal.normal_interval(counts, fit) if interval == "normal" else None


def _chances(fit: removal.RemovalEstimate, row: int) -> dict[str, float | None]:
    return {
        "capture_probability": finite(fit.capture_probability[row]) or None,
        "capture_probability_se": finite(fit.capture_probability_se[row]),
    }


def _test_figures(test: removal.GoodnessOfFit, row: int) -> dict[str, float | None]:
    return {"chi_square": finite(test.chi_square[row]), "chi_square_p": finite(test.p_value[row])}


def _chart(catches: Sequence[int], expected: Floats) -> Bars:
    bars = [Bar(f"Pass {i + 1}", count, finite(expected[i])) for i, count in enumerate(catches)]
    return Bars("Fish caught", bars)


def _explain(answer: Answer, passes: int, no_depletion: bool) -> None:
    opening, label = caught_in(passes, answer.seen), ESTIMATORS[answer.estimator].label
    least = f"so there are at least {answer.seen:,}"
    if not answer.seen:
        answer.say(Status.NONE_CAUGHT, f"{opening}, though some could have been missed.")
    elif no_depletion:
        verdict = (
            "there is no estimate" if answer.estimate is None else "the estimate is unreliable"
        )
        answer.say(
            Status.NO_DEPLETION, f"{opening}, but the catches did not fall, {least} and {verdict}."
        )
    elif answer.estimate is None:
        answer.say(
            Status.NOT_ESTIMABLE,
            f"{opening}, {least}. They do not fall enough for this method ({label}).",
        )
    else:
        answer.message = f"{opening}, and the estimate follows from how the catches fell ({label})."


def minimum_answer(caught: int) -> Answer:
    """One pass, with nothing to say what share it took."""
    answer = Answer("", caught, lower=caught)
    opening = f"{caught_in(1, caught)}, and no calibration applies"
    if caught:
        answer.say(Status.MINIMUM, f"{opening}, so there are at least {caught:,}.")
    else:
        answer.say(Status.NONE_CAUGHT, f"{opening}, so that does not show that there are none.")
    return answer


def known_catchability_answer(catches: Sequence[int], chance: float, se: float) -> Answer:
    total, opening = sum(catches), caught_in(len(catches), sum(catches))
    if not chance:
        answer = Answer("known_catchability", total, lower=total)
        reason = "The pooled catches did not fall, so they give no catchability."
        answer.say(Status.NOT_ESTIMABLE, f"{opening}. {reason}")
        return answer
    fit = removal.known_catchability([catches], chance, se)
    limits = removal.known_catchability_interval([catches], chance, se)
    test = removal.goodness_of_fit([catches], fit.estimate, chance, fitted=1)
    answer = Answer.of("known_catchability", total, fit, 0, limits)
    answer.interval = "catchability"
    answer.figures = {"capture_probability": chance, "capture_probability_se": se}
    answer.figures |= _test_figures(test, 0)
    answer.chart = _chart(
        catches, expected_catches(fit.estimate, np.array([chance]), len(catches))[0]
    )
    answer.say(
        Status.OK if total else Status.NONE_CAUGHT,
        f"{opening}, and each pass is taken to catch {chance:.0%} of those present.",
    )
    if test.p_value[0] < POOR_FIT or (chance == 1 and any(catches[1:])):
        answer.cautions.append("These catches do not fit that catchability (χ² test).")
    if not se:
        answer.cautions.append("The catchability is taken as exact, so the limits are too narrow.")
    return answer
