"""Choosing the calibration for a survey."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from django.db.models import Q

from estimation.calibrating.nearby import with_neighbours
from estimation.calibrating.selecting import Row, catch_rows, why_no_depletion
from estimation.calibrating.terms import Conditions, label_of
from estimation.methods.catches import padded
from estimation.methods.local import Evidence, evidence_from
from estimation.models import Calibration, Estimate
from estimation.predictions import TOO_LARGE, Priors, expected_from, priors_from
from fisheries_site.accounts.models import Region
from fisheries_site.display import number
from surveys.records import Group
from surveys.vocabulary import State


class Calibrations:
    """The published calibrations, best first. Fitted ones go from the most specific."""

    def __init__(self, published: Iterable[Calibration] | None = None) -> None:
        self.published = sorted(
            Calibration.objects.filter(published=True) if published is None else published,
            key=lambda c: (
                Calibration.Origin.values.index(c.origin),
                (len(c.more_species), not c.method, -len(c.variables))
                if c.is_fitted
                else (-c.version,),
                -c.pk,
            ),
        )
        self._for: dict[tuple[str, str, str], list[Calibration]] = {}
        self._constant: dict[int, Priors] = {}
        self._depletions: dict[Any, tuple[list[Row], Evidence] | None] = {}

    @cached_property
    def _regions(self) -> dict[int, Region]:
        return Region.objects.in_bulk()

    def priors(
        self, conditions: Conditions, group: Group, passes: int, minutes: float | None = None
    ) -> tuple[Priors | None, list[str]]:
        """The first that applies, and what a reader should know. `minutes` marks a timed sample."""
        cautions: list[str] = []
        for calibration in self._suited(group, conditions["method"]):
            if TOO_LARGE in cautions and calibration.origin != Calibration.Origin.ASSUMPTION:
                continue  # a simpler model would only be blind to the cause
            applies = (
                passes >= calibration.min_passes
                and bool(calibration.timed_area_m2) == bool(minutes)
                and (
                    not calibration.is_fitted
                    or calibration.simulated == self.is_simulated(conditions["region_id"])
                )
            )
            if applies and (priors := self._priors_from(calibration, conditions, cautions)):
                if passes == 1 and calibration.details.get("local"):
                    priors = self._localised(priors, conditions, group)
                return priors, [
                    *cautions,
                    *self._outside_range(calibration, conditions),
                    *_odd_minutes(calibration, minutes),
                ]
        return None, cautions

    def _suited(self, group: Group, method: str) -> list[Calibration]:
        key = (group.species.name, group.age_class, method)
        if key not in self._for:
            self._for[key] = [c for c in self.published if c.is_for(group, method)]
        return self._for[key]

    def _priors_from(
        self, calibration: Calibration, conditions: Conditions, cautions: list[str]
    ) -> Priors | None:
        """One with no variables expects the same everywhere."""
        if calibration.pk in self._constant:
            return self._constant[calibration.pk]
        priors = priors_from(calibration, conditions, doubts := list[str]())
        if (
            priors
            and calibration.pk
            and not doubts
            and not calibration.is_fitted
            and not calibration.variables
        ):
            self._constant[calibration.pk] = priors
        cautions += doubts
        return priors

    def is_simulated(self, region_id: int) -> bool:
        region = self._regions.get(region_id)
        return bool(region and region.simulated)

    def _localised(self, priors: Priors, conditions: Conditions, group: Group) -> Priors:
        calibration, river_id = priors.calibration, conditions["river_id"]
        if not (conditions["site_id"] and conditions["date"]):
            return priors
        key = (calibration.pk, group, river_id or -conditions["site_id"])
        if key not in self._depletions:
            near = (
                Q(survey__site__river=river_id)
                if river_id
                else Q(survey__site=conditions["site_id"])
            )
            self._depletions[key] = _depletions(calibration, group, near)
        if not (found := self._depletions[key]):
            return priors
        options = calibration.details["local"], calibration.details["shares"]
        alpha, beta, used = with_neighbours(
            conditions, (priors.alpha, priors.beta), *found, *options
        )
        moved = f", moved from {priors.efficiency:.0%} by {used} nearby depletion{'s' * (used > 1)}"
        basis = priors.efficiency_basis + moved * bool(used)
        return replace(priors, alpha=alpha, beta=beta, efficiency_basis=basis)

    def _outside_range(self, calibration: Calibration, conditions: Conditions) -> Iterator[str]:
        span = (
            "that this calibration was fitted to"
            if calibration.is_fitted
            else "in which we trust this calibration"
        )
        for variable, (low, high) in sorted(calibration.ranges.items()):
            value = conditions[variable]
            if value is not None and not low <= value <= high:
                yield (
                    f"The {label_of(variable)} is {number(value)}, outside the range {span}, "
                    f"{number(low)} to {number(high)}."
                )
        if (
            calibration.min_passes == 1
            and conditions["part_width"]
            and not calibration.timed_area_m2
        ):
            yield "Only part of the width was fished, and the calibration is for whole widths."
        region = calibration.is_fitted and self._regions.get(conditions["region_id"])
        if region and region.name not in calibration.details["regions"]:
            yield f"The calibration was fitted to no surveys in {region}."


def _odd_minutes(calibration: Calibration, minutes: float | None) -> Iterator[str]:
    low, high = calibration.details.get("timed_minutes") or (0, 0)
    if minutes and not low <= minutes <= high:
        yield (
            f"The sample lasted {number(minutes, 1)} minutes, and those of the calibration "
            f"{number(low, 1)} to {number(high, 1)}."
        )


def _depletions(
    calibration: Calibration, group: Group, near: Q
) -> tuple[list[Row], Evidence] | None:
    estimates = Estimate.objects.filter(near, species=group.species, age_class=group.age_class)
    rows, priors = [], []
    for row in catch_rows(estimates.exclude(survey__state=State.RETURNED)):
        if not why_no_depletion(row, calibration.method) and (
            own := priors_from(calibration, row, [])
        ):
            rows.append(row)
            priors.append(own)
    if not rows:
        return None
    fish = [(p.density_per_m2 or 0) * row["fished_m2"] for p, row in zip(priors, rows, strict=True)]
    return rows, evidence_from(
        padded([row["catches"] for row in rows]), expected_from(priors, fish)
    )
