"""Planning a survey of a reach, and following how much of it is done."""

import hashlib
import math
from collections import Counter
from collections.abc import Sequence
from statistics import mean, pstdev

import numpy as np

from classification.models import Assessment
from classification.reaches import evidence
from classification.reaches.evidence import Findings
from classification.reaches.variation import History, Sourced
from estimation.answers.totals import ENOUGH_SECTIONS
from estimation.methods import planning
from estimation.methods.riverside import PRECISION_CLASSES
from estimation.tables import Row, table_of
from fisheries_site.findings import Finding, Refused, refuse_errors
from surveys.models import Reach, Section, Stratum
from surveys.periods import Period, parse_period
from surveys.records import Group

YOURS = "your figure"
MOST_DRAWS = 2_000


def make(
    reach: Reach,
    group: Group,
    *,
    period: Period,
    precision_class: int,
    paired: bool,
    draw: str,
    variation: float | None,
    correlation: float | None,
    densities: list[float] | None,
    costs: list[float] | None,
    seed: int,
) -> Findings:
    strata, history, is_proportional = reach.layout(), History(reach, group), draw == "proportional"
    members = [list(stratum.sections.all()) for stratum in strata]
    _check(members, is_proportional, paired, densities=densities, costs=costs)
    spread = Sourced(variation, YOURS) if variation else history.variation
    pairing = (
        history.correlation if correlation is None and paired else Sourced(correlation or 0, YOURS)
    )
    of_sections = (
        spread.value if is_proportional or variation else _with_areas(spread.value, members)
    )
    left = of_sections * math.sqrt(1 - pairing.value * paired)

    sizes, areas = np.array([len(own) for own in members]), [s.whole_area_m2 or 0 for s in strata]
    known = history.densities_of([{section.site_id for section in own} for own in members])
    relative = np.array(densities or known or [1.0] * len(strata))
    stocks, target = (
        relative * (areas if all(areas) else sizes),
        PRECISION_CLASSES[precision_class][0],
    )
    # With replacement, fishing a large share of the sections gains nothing.
    finite = np.full(len(sizes), math.inf) if is_proportional else sizes
    wanted = math.ceil(planning.sections_needed(target, left, finite.sum()) - 1e-9)
    while True:
        counts = planning.allocate(wanted, stocks, 1, costs or 1, np.minimum(finite, MOST_DRAWS))
        precision = planning.expected_precision(counts, stocks, left, finite)
        if precision <= target * (1 + 1e-9):
            break
        if (wanted := wanted + 1 + wanted // 50) > max(MOST_DRAWS, sizes.sum()):
            raise Refused(Finding("too_many", "precision_class", "That precision is out of reach."))

    luck, work = np.random.default_rng(seed), []
    for own, count in zip(members, counts, strict=True):
        picks = Counter(planning.draw(count, [s.area_m2 or 1 for s in own], is_proportional, luck))
        work += [
            {"stratum": own[i].stratum.name, "section": own[i].name, "area_m2": own[i].area_m2}
            | {"times_drawn": picks[i]}
            for i in sorted(picks)
        ]
    sentences = [
        (
            f"With a depletion survey of each, the change should have a standard error of "
            f"{math.sqrt(2) * precision:.0%} of the stock, as from two unpaired surveys of that "
            "class."
            if paired
            else f"With a depletion of each, the total’s standard error should be {precision:.0%}."
        )
        if precision
        else "Only a survey of every section reaches that class.",
        f"It takes the variation between sections to be {of_sections:.0%} of their mean, from "
        f"{spread.source}{' and the sections’ areas' * (of_sections != spread.value)}.",
        *[
            f"It takes the correlation between occasions to be {pairing.value:.2f}, from "
            f"{pairing.source}."
        ]
        * paired,
    ]
    if len(strata) > 1:
        basis = (
            "your densities"
            if densities
            else "their densities in past surveys"
            if known
            else "equal densities"
        )
        sentences.append(f"The strata share them by size, {'cost ' * bool(costs)}and {basis}.")
    cautions = [
        f"With fewer than {ENOUGH_SECTIONS} sections, the limits of the result will be less sure."
    ] * (len(work) < min(ENOUGH_SECTIONS, int(sizes.sum())))
    if is_proportional and planning.sections_needed(
        target, _with_areas(spread.value, members), sizes.sum()
    ) < len(work):
        cautions.append("A simple random draw would need fewer sections in a reach of this size.")
    tables = {
        "work_list": work,
        "allocation": _allocation(strata, counts, relative / relative.min(), costs),
        "classes": [
            {"precision_class": number, "precision": most}
            | {"sections": math.ceil(planning.sections_needed(most, left, finite.sum()) - 1e-9)}
            for number, (most, _) in PRECISION_CLASSES.items()
        ],
    }
    figures: Row = {
        "sections_to_fish": len(work),
        "draws": int(counts.sum()),
        "expected_precision": precision,
    }
    figures |= {"variation": of_sections, "correlation": pairing.value if paired else None}
    figures["layout"] = layout_of([section for own in members for section in own])
    figures |= {"total_sections": int(sizes.sum()), "effective_variation": left}
    headline = (
        f"Fish {len(work):,} of the {sizes.sum():,} sections for precision class {precision_class}."
    )
    return Findings(headline, sentences, cautions, tables, figures)


def _check(
    members: list[list[Section]], is_proportional: bool, paired: bool, **lists: list[float] | None
) -> None:
    faults = [
        Finding("one_each", name, f"Give one number above 0 for each of the {len(members)} strata.")
        for name, values in lists.items()
        if values and (len(values) != len(members) or not 1e-6 <= min(values) <= max(values) <= 1e6)
    ]
    if is_proportional and not all(section.area_m2 for own in members for section in own):
        faults.append(
            Finding("no_area", "draw", "A proportional draw needs the area of every section.")
        )
    elif is_proportional and paired:
        faults.append(Finding("paired", "draw", "A change is estimated from a simple random draw."))
    refuse_errors(faults)


def _with_areas(variation: float, members: list[list[Section]]) -> float:
    """Numbers vary with the sections' areas as well as with density."""
    relative = []
    for own in members:
        if len(areas := [section.area_m2 for section in own if section.area_m2]) > 1:
            usual = mean(areas)
            relative += [area_m2 / usual for area_m2 in areas]
    if not relative or not (of_areas := pstdev(relative)):
        return variation
    return math.sqrt((1 + variation**2) * (1 + of_areas**2) - 1)


def _allocation(
    strata: Sequence[Stratum], counts: np.ndarray, relative: np.ndarray, costs: list[float] | None
) -> list[Row]:
    return [
        {
            "stratum": stratum.name,
            "total_sections": len(stratum.sections.all()),
            "draws": int(count),
        }
        | {"relative_density": float(level), "relative_cost": cost}
        for stratum, count, level, cost in zip(
            strata, counts, relative, costs or [1] * len(strata), strict=True
        )
    ]


def layout_of(sections: Sequence[Section]) -> str:
    """A digest of what a draw was made from."""
    rows = [(section.stratum.name, section.name, section.area_m2) for section in sections]
    return hashlib.sha256(repr(sorted(rows, key=repr)).encode()).hexdigest()[:16]


def _drawn(plan: Assessment, sections: Sequence[Section]) -> list[tuple[Row, Section | None]]:
    by_name = {(section.stratum.name, section.name): section for section in sections}
    rows = table_of(plan.tables, "work_list")
    return [(row, by_name.get((row["stratum"], row["section"]))) for row in rows]


def times_drawn(plan: Assessment, sections: Sequence[Section]) -> dict[int, int]:
    """By section's id."""
    return {section.pk: row["times_drawn"] for row, section in _drawn(plan, sections) if section}


def work_list(plan: Assessment) -> list[Row]:
    """As it stands now. A section is done once it has a survey in the plan's period."""
    assert plan.reach
    sections = [section for stratum in plan.reach.layout() for section in stratum.sections.all()]
    surveys = evidence.surveys_of(plan.reach, period := parse_period(plan.settings["period"]))
    estimated, _ = evidence.fished_in(plan.reach, sections, plan.group, period)
    latest, rows = {survey.site_id: survey for survey in surveys.order_by("date", "pk")}, []
    for row, section in _drawn(plan, sections):
        site = section and section.site
        site = site if site and site.region_id == plan.region_id else None
        survey = site and latest.get(site.pk)
        rows.append(
            row
            | {"section_id": section and section.pk, "site": site and str(site)}
            | {
                name: site and getattr(site, name)
                for name in ("grid_reference", "access_notes", "hazard_notes")
            }
            | {"survey_id": survey and survey.pk, "done_on": survey and survey.date.isoformat()}
            | {"gives_estimate": bool(section and section.pk in estimated)}
        )
    return rows
