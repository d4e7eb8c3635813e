"""The choices that make one fit differ from another."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from estimation.dynamics.observations import MAX_PLUS_AGE, Observations

VARYING = {"year": "By year", "cohort": "By cohort", "both": "By year and by cohort"}
CHOICES: dict[str, dict[str, str]] = {
    "recruitment": {
        "constant": "Regardless of the stock",
        "beverton_holt": "About a Beverton-Holt curve",
    },
    "survival": VARYING,
    "growth": VARYING,
    "curve": {"von_bertalanffy": "Von Bertalanffy", "gompertz": "Gompertz", "logistic": "Logistic"},
    "reading": {
        "optimistic": "Optimistic",
        "pessimistic": "Pessimistic",
        "perfect": "Perfect",
        "own": "My own matrix",
    },
}
PROCESSES = ("recruitment", "survival", "growth")
RANGES = {
    "modes": (1, 2),
    "full_age": (0, 10),
    "plus_age": (2, MAX_PLUS_AGE),
    "reading_doubt": (0, 3),
    "fecundity_a": (1e-12, 1e6),
    "fecundity_b": (0, 6),
    "seed": (0, 2**31 - 1),
}
MAX_COVARIATES = 6
Fault = tuple[str, str]  # the option, and what is wrong with it


@dataclass(frozen=True)
class Options:
    recruitment: str = "constant"
    maturity: list[float] = field(default_factory=list)  # by age from 0; the last goes on
    fecundity_a: float | None = None  # a female's eggs are a × length_mm ^ b
    fecundity_b: float | None = None
    survival: str = "year"
    growth: str = "year"
    curve: str = "von_bertalanffy"
    modes: int = 1
    full_age: int | None = None  # the youngest that is fully sampled
    plus_age: int | None = None
    reading: str = "optimistic"
    matrix: list[list[float]] = field(default_factory=list)  # P(reading | age), a row an age
    reading_doubt: float = 1.0  # the SD of the log odds of a misreading
    covariates: dict[str, dict[str, float]] = field(default_factory=dict)  # name → year → value
    recruitment_covariates: list[str] = field(default_factory=list)
    survival_covariates: list[str] = field(default_factory=list)
    growth_covariates: list[str] = field(default_factory=list)
    seed: int = 1

    @property
    def has_curve_of_stock(self) -> bool:
        return self.recruitment == "beverton_holt"

    def covariates_of(self, process: str) -> list[str]:
        return list(dict.fromkeys(getattr(self, f"{process}_covariates")))

    def ages(self, observations: Observations) -> tuple[int, int]:
        """The first fully sampled, which is 2 where there is room, and the plus group."""
        oldest = self.plus_age or self._usual_plus_age(observations)
        return min(2, oldest - 1) if self.full_age is None else self.full_age, oldest

    def settled(self, observations: Observations) -> "Options":
        """With the defaults that come from the data written in."""
        full_age, plus_age = self.ages(observations)
        return replace(self, full_age=full_age, plus_age=plus_age)

    def _usual_plus_age(self, observations: Observations) -> int:
        """The oldest that 1% of the readings, and 5 of them, reach."""
        readings, reached = observations.readings(), 0
        for age in sorted(readings, reverse=True):
            if (reached := reached + readings[age]) >= max(5, readings.total() / 100):
                most = len(self.matrix) - 1 if self.reading == "own" else MAX_PLUS_AGE
                return max(2, min(age, most))
        return 2

    def faults(self, observations: Observations) -> list[Fault]:
        if simple := list(self._out_of_range()) or list(self._of_matrix()):
            return simple
        faults = [*self._of_stock(), *self._of_covariates(observations.years)]
        (full_age, oldest), read = self.ages(observations), max(observations.readings(), default=2)
        if oldest > max(read, 2):
            faults.append(("plus_age", f"No scale was read as older than {read}."))
        elif full_age >= oldest:
            message = (
                f"The plus group is age {oldest}, and survival needs two fully sampled ages. "
                f"Make the first fully sampled age {oldest - 1} or less."
            )
            faults.append(("full_age", message))
        return faults

    def _out_of_range(self) -> Iterator[Fault]:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                yield name, f"Choose one of: {', '.join(choices)}."
        for name, (low, high) in RANGES.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                yield name, f"Give a number from {low:,.10g} to {high:,.10g}."

    def _of_stock(self) -> Iterator[Fault]:
        for name in ("maturity", "fecundity_a", "fecundity_b"):
            is_given = getattr(self, name) not in (None, [])
            if self.has_curve_of_stock and not is_given:
                yield name, "Beverton-Holt recruitment needs this, to count the eggs."
            elif is_given and not self.has_curve_of_stock:
                yield name, "Only Beverton-Holt recruitment uses this. Choose that, or clear it."
        shares = self.maturity
        if shares and not (all(0 <= share <= 1 for share in shares) and shares[-1] > 0):
            yield "maturity", "Give a share from 0 to 1 for each age, with the last above 0."
        elif len(shares) > MAX_PLUS_AGE + 1 or (shares and not any(shares[:9])):
            yield "maturity", f"Give ages 0 to at most {MAX_PLUS_AGE}, with some mature by 8."

    def _of_matrix(self) -> Iterator[Fault]:
        size = len(self.matrix)
        if self.reading != "own":
            if size:
                yield "matrix", "Choose your own matrix as the scale reading, or clear this."
        elif not 3 <= size <= MAX_PLUS_AGE + 1 or any(len(row) != size for row in self.matrix):
            yield "matrix", f"Give a square table, for ages 0 up to from 2 to {MAX_PLUS_AGE}."
        elif (self.plus_age or 0) >= size:
            yield "matrix", f"It needs a row for each age up to the plus group, {self.plus_age}."
        else:
            for age, row in enumerate(self.matrix):
                if not (min(row) >= 0 and abs(sum(row) - 1) <= 0.011 and row[age] > 0):
                    rule = "add up to 1, with none negative and some chance of a right reading"
                    yield "matrix", f"The row for age {age} must {rule}."

    def _of_covariates(self, years: range) -> Iterator[Fault]:
        if len(self.covariates) > MAX_COVARIATES:
            yield "covariates", f"Give at most {MAX_COVARIATES} covariates."
            return
        used = set()
        for process in PROCESSES:
            for name in self.covariates_of(process):
                used.add(name)
                if name not in self.covariates:
                    yield f"{process}_covariates", f"The covariates have no column “{name[:60]}”."
        if self.covariates and not used:
            yield "covariates", "Say which enter recruitment, survival or growth, or clear them."
        for name in sorted(used & set(self.covariates)):
            given = self.covariates[name]
            values = [given[str(year)] for year in years if str(year) in given]
            if not all(math.isfinite(value) and abs(value) < 1e15 for value in given.values()):
                yield "covariates", f"“{name}” has a value that is too large."
            elif len(values) < 0.75 * len(years):
                has = f"has {len(values)} of the {len(years)} years from {years[0]} to {years[-1]}"
                yield "covariates", f"“{name}” {has}, and needs three quarters of them."
            elif max(values) - min(values) <= 1e-9 * max(abs(max(values)), 1e-9):
                yield "covariates", f"“{name}” is the same every year, so can explain nothing."
