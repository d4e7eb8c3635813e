"""The change in a reach between two occasions, on the sections that were fished on both."""

from statistics import median

import numpy as np

from classification.reaches import evidence
from classification.reaches.evidence import Findings, Fished, sections_named, some
from classification.reaches.stock import NOT_RANDOM
from estimation.answers.answer import finite
from estimation.answers.totals import ENOUGH_SECTIONS, TOO_FEW
from estimation.methods.change import Change, Pairs, change
from estimation.modelling.gathering import SEASON_SHIFT_DAYS
from estimation.phrases import signed
from estimation.tables import Row
from fisheries_site.display import figures
from fisheries_site.findings import Finding, Refused
from surveys.models import Reach, Stratum
from surveys.periods import Period
from surveys.records import Group

LEVEL, LEAST_FOR_WILCOXON = 0.05, 6
Pair = tuple[Fished, Fished]


def assess(
    reach: Reach, group: Group, *, before: Period, after: Period, later_age_class: str, drawn: str
) -> Findings:
    if after.first <= before.last:
        raise Refused(
            Finding("overlap", "after", "The second occasion must begin after the first ends.")
        )
    later, strata = Group(group.species, later_age_class or group.age_class), reach.layout()
    sections = [section for stratum in strata for section in stratum.sections.all()]
    (first, unused), (second, more) = (
        evidence.fished_in(reach, sections, *occasion)
        for occasion in ((group, before), (later, after))
    )
    for found_in, other, period in ((first, second, after), (second, first, before)):
        why = f"The section has no estimate in {period} to pair it with."
        more += [
            evidence.left_out(o.section, o.visit, why)
            for pk, o in found_in.items()
            if pk not in other
        ]
    pairs = [(first[pk], second[pk]) for pk in first if pk in second]
    members = {s: [pair for pair in pairs if pair[0].section.stratum == s] for s in strata}
    thin = [s for s, own in members.items() if len(own) < min(2, len(s.sections.all()))]
    alone = "It is its stratum’s only pair, and a stratum needs two."
    more += [
        evidence.left_out(o.section, o.visit, alone)
        for s in thin
        for p in members.pop(s)
        for o in p
    ]
    if len(pairs := [pair for own in members.values() for pair in own]) < 2:
        message = "A change needs two sections of one stratum with an estimate on both occasions."
        raise Refused(Finding("too_few_pairs", "after", message))

    evidence.assume_areas(strata, [one for pair in pairs for one in pair])
    found = change([_arrays(stratum, own) for stratum, own in members.items()])
    cautions = [NOT_RANDOM] * (drawn == "chosen")
    if thin:
        cautions.append(
            f"The figures leave out all of {some(thin)}, for want of two paired sections."
        )
    singles = sum(one.visit.is_single for pair in pairs for one in pair)
    is_census = len(pairs) == sum(len(stratum.sections.all()) for stratum in members)
    cautions += [TOO_FEW] * (len(pairs) < ENOUGH_SECTIONS and not is_census)
    cautions += _unlike(pairs, later == group) + evidence.cautions_about(
        [o for p in pairs for o in p]
    )
    row = _row(found, len(pairs)) | {"single_passes": singles}
    tables = {"change": [row], "pairs": [*map(_pair_row, pairs)], "left_out": unused + more}
    headline, sentences = _wording(row, str(before), str(after), is_survival=later != group)
    return Findings(headline, sentences, cautions, tables, row)


def _arrays(stratum: Stratum, pairs: list[Pair]) -> Pairs:
    def figures_of(one: Fished) -> tuple[float, ...]:
        shared = one.visit.calibration_error, one.visit.occasion_error
        return one.fish, one.variance, *(one.scale * error for error in shared)

    table = np.array([[figures_of(one) for one in pair] for pair in pairs]).T
    return Pairs(len(stratum.sections.all()), *table)


def _row(found: Change, pairs: int) -> Row:
    gap, ratio = found.difference, found.ratio
    has_limits = gap.se > 1e-9 * (found.before + found.after)
    low, high = (
        ratio.limits(kurtosis=0) if ratio and ratio.estimate and ratio.se > 1e-9 else (None, None)
    )
    return {
        "pairs": pairs,
        "before": found.before,
        "after": found.after,
        "difference": gap.estimate,
        "difference_se": gap.se if has_limits else None,
        "difference_lower": gap.estimate - gap.reach() if has_limits else None,
        "difference_upper": gap.estimate + gap.reach() if has_limits else None,
        "ratio": ratio and ratio.estimate,
        "ratio_se": ratio.se if ratio and low else None,
        "ratio_lower": low,
        "ratio_upper": high,
        "wilcoxon_p": finite(found.wilcoxon_p),
    }


def _pair_row(pair: Pair) -> Row:
    row = evidence.about(pair[0].section, pair[0].visit)
    for name, one in zip(("before", "after"), pair, strict=True):
        survey = one.visit.survey
        row |= {
            f"{name}_survey_id": survey.pk,
            f"{name}_date": survey.date.isoformat(),
            name: one.fish,
        }
    return row | {"difference": pair[1].fish - pair[0].fish}


def _unlike(pairs: list[Pair], is_same_group: bool) -> list[str]:
    """What could pass for a change in the fish."""
    notes, surveys = [], [(a.section.name, a.visit.survey, b.visit.survey) for a, b in pairs]
    for label, names in (
        ("gear", ("method", "anodes", "current_type", "stop_nets", "platform")),
        ("flow", ("flow",)),
    ):
        if differ := [
            section
            for section, a, b in surveys
            if any(len({getattr(a, n), getattr(b, n)} - {None, ""}) > 1 for n in names)
        ]:
            notes.append(f"The {label} differs between the occasions in {sections_named(differ)}.")
    days = median(abs(((b.date - a.date).days + 182) % 365.25 - 182) for _, a, b in surveys)
    if days > SEASON_SHIFT_DAYS:
        notes.append(
            f"The season differs by about {days:.0f} days"
            + ", so this may be the usual change through a year." * is_same_group
            + "." * (not is_same_group)
        )
    areas = [(a.visit.area_m2, b.visit.area_m2) for a, b in pairs]
    growth = median([after / before for before, after in areas if before and after] or [1])
    if abs(growth - 1) > 0.1:
        notes.append(
            f"The areas fished changed by about {signed(growth - 1)}. Fish are scaled to a "
            "section’s "
            "area where it has one, so a wider river can look like fewer fish, and elsewhere a "
            "longer site like more."
        )
    if any(one.visit.is_single for pair in pairs for one in pair):
        notes.append(
            "Single passes can all fish better on one occasion than the other. The limits allow "
            "for that, but Wilcoxon’s test does not."
        )
    return notes


def _wording(row: Row, before: str, after: str, *, is_survival: bool) -> tuple[str, list[str]]:
    """A change is only claimed where both the limits and Wilcoxon's test show one."""
    if not (row["before"] or row["after"]):
        return "No fish were found on either occasion.", []
    low, high, p = row["difference_lower"], row["difference_upper"], row["wilcoxon_p"]
    by_limits, by_ranks = low is not None and low * high > 0, p is not None and p < LEVEL
    # Alone, Wilcoxon's test would take a better day's fishing for more fish.
    signs = by_limits + (by_ranks and (by_limits or not row["single_passes"]))
    moved = "fallen" if row["difference"] < 0 else "risen"
    headline = ("No clear change.", f"The stock may have {moved}.", f"The stock has {moved}.")[
        signs
    ]
    limits = f" (95% limits {figures(low)} to {figures(high)})" * (low is not None)
    sentences = [
        f"It went from about {figures(row['before'])} fish in {before} to {figures(row['after'])} "
        "in "
        f"{after}, a difference of {figures(row['difference'])}{limits}.".replace("-", "−")
    ]
    if (ratio := row["ratio"]) is not None:
        show = (lambda r: f"{r:.0%}") if is_survival else (lambda r: signed(r - 1))
        span = (
            f" ({show(row['ratio_lower'])} to {show(row['ratio_upper'])})"
            if row["ratio_se"]
            else ""
        )
        if is_survival:
            headline = f"The later fish are {show(ratio)} of the earlier{span}."
            sentences.append(
                "That is their survival only if they are one cohort, and none moved in or out."
            )
        else:
            sentences.append(f"That is a change of {show(ratio)}{span}.")
    if p is not None:
        text = "P < 0.001" if p < 0.001 else f"P = {p:.3f}"
        sentences.append(f"Wilcoxon’s test of the {row['pairs']} pairs gives {text}.")
    if row["pairs"] < LEAST_FOR_WILCOXON:
        sentences.append(
            f"With fewer than {LEAST_FOR_WILCOXON} pairs, that test cannot show any change."
        )
    return headline, sentences
