import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from estimation.catalogue import ESTIMATORS, INTERVALS, Estimator
from estimation.models import Status


class Bar(NamedTuple):
    label: str
    observed: float
    expected: float | None


class Point(NamedTuple):
    x: float
    y: float
    expected: float | None


@dataclass(frozen=True)
class Bars:
    title: str
    bars: list[Bar]


@dataclass(frozen=True)
class Plot:
    """Points whose expected values lie on a line."""

    x_label: str
    y_label: str
    points: list[Point]


@dataclass
class Answer:
    """None is a value that does not exist, or a limit with no end."""

    estimator: str
    seen: int  # different fish caught
    status: str = Status.OK
    message: str = ""
    estimate: float | None = None
    se: float | None = None
    lower: float | None = None
    upper: float | None = None
    interval: str = ""
    figures: dict[str, Any] = field(default_factory=dict)
    cautions: list[str] = field(default_factory=list)
    chart: Bars | Plot | None = None

    @classmethod
    def of(cls, estimator: str, seen: float, fit: Any, row: int, limits: Any = None) -> "Answer":
        """One row of a method's arrays."""
        limits = limits or fit
        values = (fit.estimate, fit.se, limits.lower, limits.upper)
        answer = cls(estimator, int(seen))
        answer.estimate, answer.se, answer.lower, answer.upper = (finite(v[row]) for v in values)
        if hasattr(fit, "raised") and fit.raised[row]:
            answer.cautions.append(
                f"The formula gives fewer than the {answer.seen:,} different fish that were "
                "caught, so the estimate is that number."
            )
        return answer

    @property
    def method(self) -> Estimator | None:
        return ESTIMATORS.get(self.estimator)

    @property
    def interval_label(self) -> str:
        return INTERVALS.get(self.interval, "")

    @property
    def is_lower_bound(self) -> bool:
        return self.status not in (Status.OK, Status.NONE_CAUGHT) and self.seen > 0

    def explain_no_upper_limit(self, raised: bool, evidence: str) -> None:
        if self.upper is None:
            cause = (
                "The figures do not fit this method"
                if raised
                else f"The {evidence} could be chance"
            )
            self.cautions.append(f"{cause}, so there is no upper limit.")

    def say(self, status: str, message: str) -> None:
        self.status, self.message = status, message


def finite(value: Any) -> float | None:
    return float(value) if math.isfinite(value) else None


def caught_in(passes: int, fish: int, unit: str = "passes") -> str:
    opening = "One pass" if passes == 1 else f"{passes} {unit}"
    return f"{opening} caught {f'{fish:,}' if fish else 'no'} fish"
