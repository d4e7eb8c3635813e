"""The possible range of every number. Checks and database constraints both come from here."""

import datetime
from dataclasses import dataclass

from django.db.models import CheckConstraint, Q, TextChoices

from fisheries_site.display import number

MAX_PASSES = 20
MAX_CATCH_ROWS = 200
MAX_FISH_ROWS = 10_000
MAX_READINGS = 100
EARLIEST_DATE = datetime.date(1900, 1, 1)


@dataclass(frozen=True)
class Range:
    low: float
    high: float

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    def __str__(self) -> str:
        return f"from {number(self.low)} to {number(self.high)}"


COUNT = Range(0, 1_000_000)
EFFORT = Range(0.000_001, 1_000_000_000)
DURATION_S = Range(1, 7 * 24 * 3600)
SITE = {
    "latitude": Range(-90, 90),
    "longitude": Range(-180, 180),
    "gradient_m_km": Range(0, 1_000),
    "distance_from_source_km": Range(0, 7_000),
    "altitude_m": Range(-500, 6_000),
}
FISH = {
    "pass_number": Range(1, MAX_PASSES),
    "length_mm": Range(1, 5_000),
    "length_to_mm": Range(1, 5_000),
    "count": Range(1, COUNT.high),
    "weight_g": Range(0.001, 100_000_000),
}
SURVEY = {
    "length_m": Range(0.01, 100_000),
    "width_m": Range(0.01, 5_000),
    "area_m2": Range(0.01, 5_000_000),
    "depth_cm": Range(0.01, 10_000),
    "conductivity_us_cm": Range(0, 100_000),
    "temperature_c": Range(-2, 45),
    "cover_percent": Range(0, 100),
    "anodes": Range(1, 50),
    "voltage_v": Range(1, 2_000),
    "crew_size": Range(1, 100),
}


def range_constraints(table: str, ranges: dict[str, Range]) -> list[CheckConstraint]:
    return [
        CheckConstraint(
            condition=Q(**{f"{name}__gte": span.low, f"{name}__lte": span.high}),
            name=f"{table}_{name}_possible",
        )
        for name, span in ranges.items()
    ]


def choice_constraint(
    table: str, name: str, choices: type[TextChoices], *, blank: bool = True
) -> CheckConstraint:
    values = [*choices.values, ""] if blank else choices.values
    return CheckConstraint(condition=Q(**{f"{name}__in": values}), name=f"{table}_{name}_known")
