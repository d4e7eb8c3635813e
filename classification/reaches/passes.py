"""One pass or three? What a budget buys in one reach."""

import math
from statistics import mean

from classification.models import Scheme
from classification.reaches.evidence import Findings
from classification.reaches.plan import YOURS
from classification.reaches.variation import History, Sourced
from estimation.answers.answer import finite
from estimation.answers.totals import precision_class
from estimation.calibrating.terms import conditions_of
from estimation.methods.mixtures import Setting, affordable, outcome
from estimation.methods.single_pass import beta_parameters
from estimation.models import Calibration
from estimation.predictions import Priors
from estimation.priors import Calibrations
from estimation.tables import Row
from estimation.visits import Visit, sharing_of
from fisheries_site.display import density
from fisheries_site.findings import Finding, Refused
from surveys.models import Reach, Site, Survey
from surveys.records import Group
from surveys.vocabulary import Method

# Wyatt and Lacey's mean for trout parr, with our own spread.
USUAL_EFFICIENCY, USUAL_PHI = 0.62, 0.10


def compare(
    reach: Reach,
    group: Group,
    *,
    budget_days: float,
    decline_percent: float,
    depletion_days: float,
    single_pass_days: float,
    density_per_100m2: float | None,
    variation: float | None,
    efficiency_percent: float | None,
) -> Findings:
    strata, history = reach.layout(), History(reach, group)
    sections, (visits, source) = sum(len(s.sections.all()) for s in strata), history.nearest()
    areas = [stratum.whole_area_m2 or 0 for stratum in strata]
    if not (all(areas) or visits):
        raise Refused(
            Finding("no_area", "", "The reach needs an area, to say how many fish a section holds.")
        )
    section_m2 = sum(areas) / sections if all(areas) else mean(v.area_m2 or 0 for v in visits)
    if not (density_per_100m2 or visits):
        message = f"No survey in the region gives a density of {group}. Give a rough one."
        raise Refused(Finding("required", "density_per_100m2", message))
    level = Sourced(
        density_per_100m2 or 100 * mean(v.fish / (v.area_m2 or 1) for v in visits),
        YOURS if density_per_100m2 else source,
    )
    spread = Sourced(variation, YOURS) if variation else history.variation
    priors, cautions = _priors(reach, group, visits)
    efficiency = (
        Sourced(efficiency_percent / 100, YOURS)
        if efficiency_percent
        else Sourced(priors.efficiency, priors.efficiency_basis)
    )
    shared, scheme = sharing_of([priors]), Scheme.objects.current().get(group)
    setting = Setting(
        sections,
        level.value * section_m2 / 100,
        spread.value,
        history.correlation.value,
        efficiency.value,
        1 / (shared.size.item() + 1),
        shared.calibration_sd.item(),
        shared.occasion_sd.item(),
        [limit * section_m2 / 100 for limit in scheme.ceilings_per_100m2 if limit]
        if scheme
        else [],
    )
    if not (mixtures := affordable(budget_days, depletion_days, single_pass_days, sections)):
        message = "A comparison needs a budget for two sections, and a reach that has two."
        raise Refused(Finding("too_small", "budget_days", message))
    rows: list[Row] = []
    for depletions, singles in mixtures:
        found = outcome(setting, depletions, singles, decline_percent / 100)
        rows.append(
            {name: finite(v) if isinstance(v, float) else v for name, v in found._asdict().items()}
            | {"precision_class": precision_class(found.precision)}
            | {"staff_days": depletions * depletion_days + singles * single_pass_days}
        )
    best, strongest = (
        min(rows, key=lambda row: row["precision"]),
        max(rows, key=lambda row: row["power"]),
    )
    sentences = [
        f"That gives a standard error of {best['precision']:.0%} of the total.",
        f"To detect a decline of {decline_percent:g}% between two such surveys, the best is "
        f"{mixture_name(strongest)}, with a chance of "
        f"{math.floor(100 * min(strongest['power'], 0.99))}%.",
        *["A site’s own grade is always surer from a depletion."] * bool(scheme),
    ]
    assumed = [
        ("Density per 100 m²", density(level.value), level.source),
        ("Variation between sections", f"{spread.value:.0%}", spread.source),
        ("Correlation between occasions", f"{setting.correlation:.2f}", history.correlation.source),
        ("Efficiency of a pass", f"{efficiency.value:.0%}", efficiency.source),
    ]
    inputs = [dict(zip(("input", "value", "source"), row, strict=True)) for row in assumed]
    headline = f"For the reach’s stock, the best buy is {mixture_name(best)}."
    return Findings(headline, sentences, cautions, {"mixtures": rows, "inputs": inputs}, best)


def mixture_name(row: Row) -> str:
    counts = (row["depletions"], "depletion", "s"), (row["single_passes"], "single pass", "es")
    return " and ".join(f"{n} {noun}{plural * (n > 1)}" for n, noun, plural in counts if n)


def _priors(reach: Reach, group: Group, visits: list[Visit]) -> tuple[Priors, list[str]]:
    """What the calibration in use expects of the median of the nearest surveys."""
    surveys = [visit.survey for visit in visits[-50:]]
    surveys = surveys or [Survey(site=Site(region=reach.region), method=Method.ELECTRIC)]
    calibrations = Calibrations()
    found = (calibrations.priors(conditions_of(s) | {"date": None}, group, 1)[0] for s in surveys)
    if priors := sorted(filter(None, found), key=lambda one: one.efficiency):
        middle = priors[len(priors) // 2]
        return middle, [*filter(None, [middle.calibration.caveat])]
    alpha, beta = map(float, beta_parameters(USUAL_EFFICIENCY, USUAL_PHI))
    basis = "Wyatt and Lacey’s mean for trout parr, for want of a calibration"
    caution = (
        f"No calibration is published for {group}, so a single pass would give only a minimum. "
        "These figures assume one like trout parr’s, and the budget does not cover making it."
    )
    return Priors(Calibration(), alpha, beta, basis, None, 1, ""), [caution]
