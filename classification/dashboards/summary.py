"""A dashboard's answers, in plain words."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from classification.dashboards import attention, shares
from classification.dashboards.listing import Listing
from classification.dashboards.scope import SURE, Scope, confidence, is_last, years_of
from classification.histories import NONE, Records


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def _when(records: Records) -> str:
    years = years_of(records)
    return f"from {years.min()} to {years.max()}" if np.ptp(years) else f"in {years[0]}"


def _some(number: int) -> str:
    return f"{number:,}" if number else "none"


@dataclass
class Summary:
    scope: Scope

    @cached_property
    def tally(self) -> shares.Tally:
        return shares.overall(self.scope)

    @cached_property
    def changes(self) -> attention.Changes:
        return attention.changes(self.scope)

    @cached_property
    def overdue(self) -> Listing:
        return attention.overdue(self.scope)

    @cached_property
    def doubtful(self) -> Listing:
        return attention.doubtful(self.scope)

    @cached_property
    def to_visit(self) -> int:
        return len(np.union1d(self.overdue.records["site"], self.doubtful.records["site"]))

    @property
    def effort(self) -> str:
        surveys = self.scope.surveys
        sites = counted(int(is_last(surveys["site"]).sum()), "site")
        return f"{counted(len(surveys), 'survey')} of {sites} {self.scope.period}".strip()

    @property
    def good_share(self) -> float | None:
        return (
            self.tally.expected_good / self.tally.graded_sites if self.tally.graded_sites else None
        )

    @cached_property
    def mean_confidence(self) -> float | None:
        graded = self.tally.graded_sites
        return (
            min(float(confidence(self.scope.standings).sum()) / graded, 0.999) if graded else None
        )

    @cached_property
    def typical(self) -> dict[str, float | None]:
        """The middle site's figures, among those that hold the fish and have an estimate."""
        records = self.scope.standings
        estimated = records.compress(~records["at_least"])
        known = {name: estimated[name][estimated[name] > 0] for name in ("density", "biomass")}
        middles = {name: float(np.median(own)) if len(own) else None for name, own in known.items()}
        return middles | {f"{name}_sites": len(own) for name, own in known.items()}

    @property
    def state(self) -> str:
        tally, records = self.tally, self.scope.standings
        by_catch = counted(tally.good_by_catch, "site reaches", "sites reach")
        if not tally.graded_sites:
            if tally.good_by_catch:
                return f"No site has a grade, but on the catch alone {by_catch} C or better."
            recorded = counted(tally.recorded_sites, "site")
            return f"No site has a grade. These fish have a record at {recorded}."
        good = (
            "at least the middle fifth for their habitat"
            if self.scope.relative
            else "grade C or better"
        )
        expected = round(tally.expected_good)
        when = _when(records.compress(records["grade"] > NONE))
        return (
            f"Of {counted(tally.graded_sites, 'site')} graded {when}, "
            f"about {expected:,} {'reaches' if expected == 1 else 'reach'} {good}."
        ) + f" On the catch alone, another {by_catch} it." * bool(tally.good_by_catch)

    @property
    def change(self) -> str:
        changes, falls = self.changes, self.changes.falls
        if not changes.compared:
            return "No site has both a grade and an earlier one to compare it with."
        when = f" ({_when(falls.records)})" if falls else ""
        return (
            f"Of {counted(changes.compared, 'site')} with an earlier grade, {_some(len(falls))} "
            f"probably fell a grade or more{when}, and {_some(changes.rose)} probably rose."
        )

    @property
    def sureness(self) -> str:
        tally = self.tally
        none = f"{counted(tally.ungraded_sites, 'site has', 'sites have')} no grade."
        if not tally.graded_sites:
            return none
        doubtful = (
            counted(tally.doubtful, "grade is", "grades are") if tally.doubtful else "No grade is"
        )
        return (
            f"{doubtful} less than {SURE:.0%} likely. {none * bool(tally.ungraded_sites)}".strip()
        )

    @property
    def next_steps(self) -> str:
        overdue = (
            counted(len(self.overdue), "site is", "sites are") if self.overdue else "No site is"
        )
        settle = (
            f" A depletion survey would settle {counted(len(self.doubtful), 'doubtful grade')}."
        )
        return f"{overdue} overdue.{settle * bool(self.doubtful)}"
