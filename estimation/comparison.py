"""What every suitable estimator makes of a survey's catches, side by side."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from estimation.answers.answer import Answer
from estimation.catalogue import ESTIMATORS, Estimator
from estimation.estimating import answers_by, suitable
from estimation.models import Estimate


@dataclass(frozen=True)
class Comparison:
    estimators: list[Estimator]
    rows: list[tuple[Estimate, list[Answer | None]]]  # None where an estimator does not suit


def compare(estimates: Sequence[Estimate]) -> Comparison:
    compared = [e for e in estimates if e.estimator and e.caught and len(e.catches) > 1]
    batches = defaultdict(list)
    for estimate in compared:
        for name in suitable(estimate):
            batches[name].append(estimate)
    answers = {
        name: dict(zip(batches[name], answers_by(name, batches[name]), strict=True))
        for name in ESTIMATORS
        if name in batches
    }
    return Comparison(
        [ESTIMATORS[name] for name in answers],
        [(e, [column.get(e) for column in answers.values()]) for e in compared],
    )
