from collections.abc import Sequence
from itertools import pairwise

from estimation.answers.answer import Answer, Bar, Bars
from estimation.catalogue import ESTIMATORS
from estimation.methods import mark_recapture
from estimation.methods.catches import padded
from estimation.models import Status

Series = Sequence[Sequence[int]]

FEW = 7  # our assumption: with fewer recaptures, a reader should be warned


def mark_recapture_answers(
    marked: Series, caught: Series, recaptured: Series, method: str
) -> list[Answer]:
    """`marked` is the marks at large before each sample."""
    fit = getattr(mark_recapture, method)(padded(marked), padded(caught), padded(recaptured))
    answers = []
    for row, recaptures in enumerate(map(sum, recaptured)):
        answer = Answer.of(method, fit.seen[row], fit, row)
        answer.interval = fit.interval[row]
        samples = list(zip(marked[row], caught[row], recaptured[row], strict=True))
        answer.chart = _chart(samples, answer.estimate)
        _explain(answer, recaptures, sum(c for m, c, _ in samples if m))
        answer.cautions += _doubts(samples)
        answers.append(answer)
    return answers


def _doubts(samples: list[tuple[int, int, int]]) -> list[str]:
    """Marks can die, or come from elsewhere, but more often the column holds something else."""
    advice = "“Marked” must be the running total before each sample, not the newly marked."
    for number, ((m, c, r), (following, _, _)) in enumerate(pairwise(samples), 2):
        if not m <= following <= m + c - r:
            return [
                f"Sample {number} has {following:,} marks, not {m:,} to {m + c - r:,}. {advice}"
            ]
    m, c, r = samples[0]
    unmarked_start = len(samples) > 1 and m == c > 0 and not r
    return [f"Sample 1 has as many marks as fish, yet no recaptures. {advice}"] * unmarked_start


def _chart(samples: list[tuple[int, int, int]], population: float | None) -> Bars:
    bars = [
        Bar(
            f"Sample {number}" if len(samples) > 1 else "Marked",
            r,
            population and m * c / population,
        )
        for number, (m, c, r) in enumerate(samples, 1)
        if m
    ]
    if len(samples) > 1:
        return Bars("Recaptures", bars)
    m, c, r = samples[0]
    return Bars(
        "The sample", [*bars, Bar("Unmarked", c - r, population and c - m * c / population)]
    )


def _explain(answer: Answer, recaptures: int, examined: int) -> None:
    if not answer.seen:
        answer.say(Status.NONE_CAUGHT, "No fish were caught, though some could have been missed.")
    elif not recaptures:
        answer.say(
            Status.NOT_ESTIMABLE,
            f"No marked fish were recaptured, so there are at least {answer.seen:,} and no upper "
            f"limit.{' The formula’s value is unreliable.' * (answer.estimate is not None)}",
        )
    else:
        answer.message = (
            f"Of {examined:,} fish caught after marking, {recaptures:,} had a mark, and the "
            f"estimate follows from that share ({ESTIMATORS[answer.estimator].label})."
        )
        if recaptures < FEW:
            answer.cautions.append("With so few recaptures, rely on the limits, not the estimate.")
