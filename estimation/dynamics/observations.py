"""What the model is fitted to, and whether that is enough."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple

from estimation.phrases import listed

MAX_YEARS, MAX_PLUS_AGE = 60, 20
YOUNG, OLDER = "0+", ">0+"
# Our assumptions.
LEAST_YEARS, LEAST_IN_A_YEAR, LEAST_FISH, LEAST_READ, LEAST_AGES = 4, 20, 200, 40, 3
THIN_YEARS, LONG_GAP, CRASH_FACTOR, SMALLEST_MM = 8, 4, 4, 30


class Fish(NamedTuple):
    """One fish, or several that are alike."""

    year: int
    length_mm: float | None = None
    scale_age: int | None = None
    number: int = 1
    length_to_mm: float | None = None  # a band's last millimetre
    age_class: str = ""  # all that is known of a fish that was only counted
    source: int | None = None  # its survey, or its row in a file

    @property
    def likeness(self) -> tuple[Any, ...]:
        """All that the model can tell it by."""
        return self.year, self.length_mm, self.length_to_mm, self.scale_age, self.age_class


class Abundance(NamedTuple):
    year: int
    abundance: float
    se: float


class Holding(NamedTuple):
    year: int
    fish: int
    measured: int
    read: int
    abundance: float | None
    se: float | None


@dataclass(frozen=True)
class Observations:
    fish: list[Fish]
    abundance: list[Abundance]

    @classmethod
    def of(cls, rows: dict[str, Any]) -> "Observations":
        """From `vars` of one, once it has been through JSON."""
        return cls([Fish(*f) for f in rows["fish"]], [Abundance(*a) for a in rows["abundance"]])

    @property
    def years(self) -> range:
        """Gaps included."""
        seen = {fish.year for fish in self.fish} | {row.year for row in self.abundance}
        return range(min(seen, default=0), max(seen, default=-1) + 1)

    def readings(self) -> Counter[int]:
        counts: Counter[int] = Counter()
        for fish in self.fish:
            if fish.scale_age is not None:
                counts[fish.scale_age] += fish.number
        return counts

    def holdings(self) -> list[Holding]:
        tallies = {year: [0, 0, 0] for year in self.years}
        for fish in self.fish:
            tally = tallies[fish.year]
            tally[0] += fish.number
            tally[1] += fish.number * (fish.length_mm is not None)
            tally[2] += fish.number * (fish.scale_age is not None)
        known = {row.year: (row.abundance, row.se) for row in self.abundance}
        return [
            Holding(year, fish, measured, read, *known.get(year, (None, None)))
            for year, (fish, measured, read) in tallies.items()
        ]

    def crashes(self) -> dict[int, bool]:
        """Years far below the last ordinary one, and whether each fell so from the one before."""
        found: dict[int, bool] = {}
        usual = last = 0.0
        for year, abundance, se in sorted(self.abundance):
            if CRASH_FACTOR * (abundance + se) < usual or not abundance:
                found[year] = CRASH_FACTOR * (abundance + se) < last
            else:
                usual = abundance - se
            last = abundance - se
        return found

    def shortfalls(self) -> list[str]:
        """Why these cannot be fitted, if they cannot."""
        if len(self.years) > MAX_YEARS:
            return [
                f"The years run from {self.years[0]} to {self.years[-1]}. "
                f"A fit can span at most {MAX_YEARS}."
            ]
        holdings, both = self.holdings(), Counter[int]()
        for fish in self.fish:
            if fish.scale_age is not None and fish.length_mm is not None:
                both[fish.scale_age] += fish.number
        needs = [
            (f"years with {LEAST_IN_A_YEAR} or more measured fish", _good(holdings), LEAST_YEARS),
            ("measured fish", sum(year.measured for year in holdings), LEAST_FISH),
            ("fish with both a length and a scale reading", both.total(), LEAST_READ),
            ("ages read in 3 or more measured fish", sum(n > 2 for n in both.values()), LEAST_AGES),
            (
                "years with both fish and an abundance above 0",
                sum(bool(year.abundance and year.fish) for year in holdings),
                3,
            ),
        ]
        return [
            f"The model needs {least:,} {what}, and has {has:,}."
            for what, has, least in needs
            if has < least
        ]

    def cautions(self) -> list[str]:
        holdings, notes = self.holdings(), []
        if _good(holdings) < THIN_YEARS:
            notes.append(
                f"With fewer than {THIN_YEARS} well-sampled years, the model’s own assumptions "
                "count for a lot, and it will seldom tell survival from recruitment."
            )
        if zeros := [year.year for year in holdings if year.abundance == 0]:
            notes.append(
                f"No fish were found in {listed(zeros)}. The model takes that as very few."
            )
        if sudden := [year for year, is_sudden in self.crashes().items() if is_sudden]:
            notes.append(
                f"The abundance fell suddenly in {listed(sudden)}, so the model allows for a kill "
                "in the year before. A projection assumes that recruitment goes back to normal."
            )
        seen = [year.year for year in holdings if year.fish or year.abundance is not None]
        if gaps := [f"{a} and {b}" for a, b in pairwise(seen) if b - a > LONG_GAP]:
            notes.append(
                f"There are no data between {', or '.join(gaps)}, so the trend there is a guess. "
                "Is a year mistyped?"
            )
        notes += self._odd_lengths()
        if few := [year.year for year in holdings if year.measured < year.fish / 2]:
            notes.append(
                f"Most fish were not measured in {listed(few)}. If those left out were mostly "
                "small ones, that year’s ages are wrong."
            )
        return notes

    def _odd_lengths(self) -> list[str]:
        fry, older = (
            [
                f.length_mm
                for f in self.fish
                if f.length_mm and f.scale_age is not None and is_it(f.scale_age)
            ]
            for is_it in (lambda age: age == 0, lambda age: age > 1)
        )
        notes, usual_mm = [], median(older or [SMALLEST_MM])
        if usual_mm < SMALLEST_MM:
            notes.append(f"Fish aged 2 and over are about {usual_mm:g} mm. Are the lengths in cm?")
        if older and sum(length_mm >= usual_mm for length_mm in fry) > 0.05 * len(fry):
            notes.append(
                "Many large fish are read as age 0. A fish that was not aged needs a blank."
            )
        if not fry:
            notes.append("No fish was read as age 0, so the figures for fry may be extrapolated.")
        return notes


def _good(holdings: list[Holding]) -> int:
    return sum(year.measured >= LEAST_IN_A_YEAR for year in holdings)
