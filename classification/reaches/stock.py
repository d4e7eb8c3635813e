"""A reach's grade and total stock on one occasion."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import mean, pstdev
from typing import Any

from classification.models import Assessment, Scheme
from classification.reaches import evidence
from classification.reaches.evidence import Findings, Fished, some
from classification.reaches.grade import grades
from classification.reaches.plan import layout_of, times_drawn
from estimation.answers.answer import Answer
from estimation.answers.totals import TOO_FEW, total_answer
from estimation.catalogue import ESTIMATORS
from estimation.methods.totals import Total, added, suited_method, total_stock
from estimation.tables import Row
from estimation.visits import shared_variance
from fisheries_site.display import density, figures, percent
from fisheries_site.findings import Finding, Refused
from surveys.models import Reach, Stratum
from surveys.periods import Period
from surveys.records import Group

NOT_RANDOM = (
    "The sections were not drawn at random. Sites are often chosen for being good or easy, so the "
    "answers for the whole reach may be biased, and their limits do not allow for that."
)
AREAS_DIFFER = 0.15  # our assumption, as a coefficient of variation


def assess(
    reach: Reach, group: Group, *, period: Period, drawn: Assessment | str, method: str
) -> Findings:
    """`drawn` is the plan that chose the sections, or else how they were chosen."""
    strata = reach.layout()
    sections = [section for stratum in strata for section in stratum.sections.all()]
    found, unused = evidence.fished_in(reach, sections, group, period)
    times, cautions, is_proportional = dict.fromkeys(found, 1), [], drawn == "proportional"
    if isinstance(drawn, Assessment):
        times, is_proportional = (
            times_drawn(drawn, sections),
            drawn.settings["draw"] == "proportional",
        )
        outside = [found.pop(pk) for pk in list(found) if pk not in times]
        unused += [
            evidence.left_out(o.section, o.visit, "The plan did not draw it.") for o in outside
        ]
        if drawn.summary["figures"]["layout"] != layout_of(sections):
            cautions.append(
                "The reach’s sections have changed since the plan was drawn, so it is no longer a "
                "random sample of them. The answers may be biased."
            )
        if missing := drawn.summary["figures"]["sections_to_fish"] - len(found):
            cautions.append(
                f"Of the sections that the plan drew, {missing} give no estimate yet. If they are "
                "unlike the rest, the answers are biased."
            )
    cautions += [NOT_RANDOM] * (drawn == "chosen")
    if not (fished := list(found.values())):
        why = " ".join(dict.fromkeys(row["reason"] for row in unused))
        message = f"No section has a survey in {period} that gives an estimate of {group}. {why}"
        raise Refused(Finding("no_surveys", "period", message.strip()))

    evidence.assume_areas(strata, fished)
    members = {s: [one for one in fished if one.section.stratum == s] for s in strata}
    method, advice = _method(method, is_proportional, members)
    totals = {s: _total(method, s, own, times) for s, own in members.items() if own}
    rows = [_row(s.name, method, [s], totals.get(s), own, times) for s, own in members.items()]
    is_whole = len(totals) == len(strata)
    everything = [one for own in members.values() for one in own]
    whole = _row(
        "All", method, strata, added([*totals.values()]) if is_whole else None, everything, times
    )

    scheme = Scheme.objects.current().get(group)
    graded, notes = grades(scheme, strata, fished) if scheme else ([], [])
    sentences = [_stock_sentence(whole), whole["note"], advice]
    sentences += [f"There are no class boundaries for {group}, so it has no grade."] * (not scheme)
    cautions += [TOO_FEW] * whole["too_few_sections"] + evidence.cautions_about(fished) + notes
    if any(one.visit.is_single for one in fished):
        sentences.append(
            "The single passes share their calibration’s error, and the limits allow for it."
        )
    tables = {
        "grades": graded,
        "strata": [*rows, whole] if len(rows) > 1 else rows,
        "sections": [_section(one, times) for one in fished],
        "left_out": unused,
    }
    headline = _headline(graded, whole)
    ranges = scheme.class_ranges() if scheme else []
    figures_of = whole | {"method": method, "class_ranges": ranges}
    return Findings(headline, [*filter(None, sentences)], cautions, tables, figures_of)


def _method(
    chosen: str, is_proportional: bool, members: dict[Stratum, list[Fished]]
) -> tuple[str, str]:
    fished = [one for own in members.values() for one in own]
    lacking = [s.name for s in members if not s.whole_area_m2]
    lacking += [f"section {one.section}" for one in fished if not one.area_m2]
    areas = [one.area_m2 or 0 for one in fished]
    differ = not lacking and pstdev(areas) > AREAS_DIFFER * mean(areas)
    # Each stratum is estimated apart, so the smallest decides.
    sizes = [(len(s.sections.all()), len(own)) for s, own in members.items()]
    suited, why = suited_method(min(n for n, _ in sizes), min(n for _, n in sizes), differ)
    why += " in a stratum" * (differ and len(members) > 1)
    method = chosen or (
        "proportional" if is_proportional else suited.replace("proportional", "simple")
    )
    if (method == "proportional") != is_proportional:
        message = "The proportional estimator goes with a proportional draw, and only with that."
        raise Refused(Finding("wrong_draw", "method", message))
    if method != "simple" and lacking:
        message = f"This estimator needs areas, and there is none for {some(lacking)}."
        raise Refused(Finding("no_area", "method", message))
    used, advised = (ESTIMATORS[f"total_{name}"].label.lower() for name in (method, suited))
    if method == suited:
        return method, f"The method is {used}, which Bohlin advises when {why}."
    return method, f"The method is {used}. Bohlin advises {advised} when {why}."


def _repeated(fished: Sequence[Fished], times: dict[int, int]) -> list[Fished]:
    return [one for one in fished for _ in range(times[one.section.pk])]


def _total(method: str, stratum: Stratum, fished: Sequence[Fished], times: dict[int, int]) -> Total:
    sample = _repeated(fished, times)
    columns = (
        [getattr(one, name) or 0 for one in sample] for name in ("fish", "variance", "area_m2")
    )
    fish, variances, areas_m2 = columns
    whole = len(stratum.sections.all()), stratum.whole_area_m2 or math.nan
    return total_stock(method, fish, variances, areas_m2, *whole)


def _row(
    name: str,
    method: str,
    strata: Sequence[Stratum],
    total: Total | None,
    fished: Sequence[Fished],
    times: dict[int, int],
) -> Row:
    areas = [stratum.whole_area_m2 or 0 for stratum in strata]
    area_m2, caught = sum(areas) if all(areas) else None, sum(sum(o.visit.catches) for o in fished)
    sections = sum(len(stratum.sections.all()) for stratum in strata)
    answer = Answer("", 0, "not_estimable", "A total needs a fished section in every stratum.")
    if total:
        sample = _repeated(fished, times)
        weights = (total.weights * [one.scale for one in sample]).tolist()
        total = replace(total, shared=shared_variance([one.visit for one in sample], weights))
        is_census = method != "proportional" and len(fished) == sections
        answer = total_answer(method, total, area_m2, is_census, min(caught, total.estimate))
    values: dict[str, Any] = {n: getattr(answer, n) for n in ("estimate", "se", "lower", "upper")}
    per_100m2 = {
        f"density_{column}": 100 * values[n] / area_m2
        if area_m2 and values[n] is not None
        else None
        for column, n in (("per_100m2", "estimate"), ("lower", "lower"), ("upper", "upper"))
    }
    no_area = " It has no density, because its area is not known." * bool(total and not area_m2)
    return {
        "stratum": name,
        "total_sections": sections,
        "sections_fished": len(fished),
        "area_m2": area_m2,
        "status": str(answer.status),
        **values,
        **per_100m2,
        **{n: answer.figures.get(n) for n in ("variance_between", "variance_within")},
        "variance_shared": float(total.shared) if total else None,
        "precision_class": answer.figures.get("precision_class"),
        "too_few_sections": TOO_FEW in answer.cautions,
        "note": answer.message + no_area,
    }


def _section(one: Fished, times: dict[int, int]) -> Row:
    visit = one.visit
    shared = visit.calibration_error**2 + visit.occasion_error**2
    return evidence.about(one.section, visit) | {
        "survey_id": visit.survey.pk,
        "date": visit.survey.date.isoformat(),
        "times_drawn": times[one.section.pk],
        "catches": " ".join(map(str, visit.catches)),
        "area_m2": one.area_m2,
        "estimate": one.fish,
        "se": one.scale * math.sqrt(visit.variance + shared),
        "density_per_100m2": 100 * one.fish / one.area_m2 if one.area_m2 else None,
    }


def _stock_sentence(whole: Row) -> str:
    if not whole["estimate"]:
        return ""
    limits = f" (95% limits {figures(whole['lower'])} to {figures(whole['upper'])})"
    per_area = f", or {density(whole['density_per_100m2'])} per 100 m²" * bool(whole["area_m2"])
    return (
        f"From {whole['sections_fished']} of its {whole['total_sections']:,} sections, the reach "
        "holds "
        f"about {figures(whole['estimate'])} fish{limits * bool(whole['upper'])}{per_area}."
    )


def _headline(graded: list[Row], whole: Row) -> str:
    if graded:
        best, subject = (
            graded[0],
            "The reach is" if graded[0]["scope"] == "whole" else "The sites fished are",
        )
        chance = percent(best[f"p_{best['grade'].lower()}"])
        return f"{subject} grade {best['grade']}, with a probability of {chance}."
    if whole["estimate"] is None:
        return "The reach has no total yet."
    return (
        f"About {figures(whole['estimate'])} fish." if whole["estimate"] else "No fish were found."
    )
