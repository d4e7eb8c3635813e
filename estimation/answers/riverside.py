from collections.abc import Iterator, Sequence

from estimation.answers.answer import Answer, finite
from estimation.answers.removal import minimum_answer, removal_answers
from estimation.methods.riverside import PRECISION_CLASSES, Reason, precision_class, riverside_check
from estimation.models import Status

ONE_PASS = "One pass cannot show how many fish were missed."


def riverside_answer(catches: Sequence[int], target_class: int = 2) -> Answer:
    """Carle-Strub's answer, with a verdict in its figures and Bohlin's warnings as cautions."""
    if len(catches) == 1:
        answer = minimum_answer(catches[0])
        answer.figures = {"verdict": "fish_again", "reason": ONE_PASS}
    else:
        (answer,), check = (
            removal_answers([catches]),
            riverside_check([catches], target_class=target_class),
        )
        answer.figures["verdict"] = "enough" if check.enough[0] else "fish_again"
        if answer.status == Status.OK:
            for prefix, value in (("", check.variation[0]), ("next_", check.next_variation[0])):
                answer.figures[f"{prefix}coefficient_of_variation"] = finite(value)
                answer.figures[f"{prefix}precision_class"] = precision_class(value)
        answer.figures["reason"] = _why(check.reason[0], answer, target_class)
    if answer.figures["verdict"] == "enough" and answer.cautions:
        answer.cautions.append("If the gear failed, mend it and fish again.")
    answer.cautions += _warnings(catches, answer)
    return answer


def _why(reason: Reason, answer: Answer, target_class: int) -> str:
    most, factor = PRECISION_CLASSES[target_class]
    target = f"class {target_class} ({most:.0%})"
    variation = answer.figures.get("coefficient_of_variation", 0)
    error = f"The standard error is {variation:.1%} of the estimate"
    return {
        Reason.FISHED_OUT: "The last two passes caught next to nothing: another would add little.",
        Reason.NO_DEPLETION: "The catches have not fallen, so they do not show how many are left.",
        Reason.POOR_FIT: "The catches did not fall evenly (χ² test), so the estimate is in doubt.",
        Reason.IMPRECISE: f"{error}, which falls short of {target}.",
        Reason.WIDE_LIMITS: f"Too few fish were caught to trust the standard error: there could be "
        f"over {factor:g} times the estimate.",
        Reason.PRECISE: f"{error}, which meets {target}.",
    }[reason]


def _warnings(catches: Sequence[int], answer: Answer) -> Iterator[str]:
    if answer.estimate and answer.estimate < 50:
        yield "Under 50 fish: the standard error is doubtful. Bohlin advises a known catchability."
    if answer.seen and catches[0] < 25:
        yield "A first catch under 25 is too small to give its own catchability."
    if (answer.figures.get("capture_probability") or 1) < 0.5:
        yield "A pass catches under half the fish: Bohlin advises more than three passes."
    if len(catches) == 2 and 50 <= (answer.estimate or 0) < 200:
        yield "With two passes and under 200 fish, the standard error is doubtful."
