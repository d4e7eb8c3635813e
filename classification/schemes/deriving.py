"""Class boundaries as fifths of the sites that hold some fish."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from classification.models import GroupResult, Measure
from classification.subjects import Subject
from estimation.models import Estimate, Status
from fisheries_site.display import day
from surveys.models import Pass, Survey
from surveys.vocabulary import State, Strategy

LEAST_SITES, ENOUGH_SITES = 10, 50  # our assumptions


@dataclass(frozen=True)
class Fifths:
    measure: str
    sites: int
    boundaries: list[float]  # none if they cannot be derived
    why_not: str = ""
    source: str = ""

    @property
    def is_rough(self) -> bool:
        return self.sites < ENOUGH_SITES


def fifths_of(subject: Subject, measure: str, *, simulated: bool) -> Fifths:
    """Each site counts once, by its latest depletion that caught the fish and gave an estimate."""
    latest = {
        site_id: (date, value) for site_id, date, value in _values(subject, measure, simulated)
    }
    if len(latest) < LEAST_SITES:
        needs = " and a weight for every species" * (measure == Measure.BIOMASS)
        why_not = (
            f"It needs {LEAST_SITES} sites with a depletion estimate{needs}, and there "
            f"{'is' if len(latest) == 1 else 'are'} {len(latest) or 'none'}."
        )
        return Fifths(measure, len(latest), [], why_not)
    dates, values = zip(*latest.values(), strict=True)
    boundaries = [float(f"{edge:.3g}") for edge in np.quantile(values, [0.2, 0.4, 0.6, 0.8])]
    if len(set(boundaries)) < len(boundaries):
        return Fifths(measure, len(latest), [], "The sites are too alike to fall into fifths.")
    source = (
        f"Derived from this database as fifths of the {len(latest):,} {'simulated ' * simulated}"
        f"sites that hold these fish, each by its latest depletion estimate, from "
        f"{day(min(dates))} to {day(max(dates))}. It is not the national scheme."
    )
    return Fifths(measure, len(latest), boundaries, source=source)


def _values(subject: Subject, measure: str, simulated: bool) -> Iterator[tuple]:
    depletions = Survey.objects.filter(
        site__region__simulated=simulated,
        strategy__in=["", Strategy.DEPLETION],
        pk__in=Pass.objects.filter(number=2).values("survey"),
    ).exclude(state=State.RETURNED)
    place, order = ("survey__site", "survey__date"), ("survey__date", "survey_id")
    if group := subject.species_group:
        column = "biomass_g_per_100m2" if measure == Measure.BIOMASS else "density_per_100m2"
        results = GroupResult.objects.filter(
            species_group=group,
            group_version=group.version,
            survey__in=depletions,
            is_lower_bound=False,
        )
        yield from (
            results.filter(**{f"{column}__gt": 0}).order_by(*order).values_list(*place, column)
        )
    elif subject.fish and measure == Measure.DENSITY:
        estimates = Estimate.objects.filter(
            **subject.fish._asdict(), survey__in=depletions, status=Status.OK, area_m2__gt=0
        )
        for *key, fish, area_m2 in estimates.order_by(*order).values_list(
            *place, "estimate", "area_m2"
        ):
            yield *key, 100 * fish / area_m2
