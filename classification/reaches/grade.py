"""The probability of each class, for the sites fished and for the whole reach."""

from collections.abc import Sequence

import numpy as np

from classification.models import GRADES, Scheme
from classification.reaches.evidence import Fished, sections_named, some
from estimation.methods.catches import padded
from estimation.methods.reach import Unfished, class_chances, reach_draws
from estimation.predictions import expected_from
from estimation.tables import Row
from estimation.visits import sharing_of
from surveys.models import Stratum

MOST_SITES = 300


def _unfished(stratum: Stratum, fished: Sequence[Fished]) -> Unfished:
    """With no area known, its other sections are taken to be the size of those fished."""
    sections, done = len(stratum.sections.all()), len(fished)
    covered_m2 = sum(one.visit.area_m2 or 0 for one in fished)
    whole_m2 = stratum.whole_area_m2 or sections * sum(one.area_m2 or 0 for one in fished) / done
    is_complete = done == sections and all(o.scale <= 1 or o.is_whole_section for o in fished)
    left_m2 = 0 if is_complete else max(whole_m2 - covered_m2, 0)
    return Unfished(left_m2, max(sections * left_m2 / whole_m2, 1))


def grades(
    scheme: Scheme, strata: Sequence[Stratum], fished: Sequence[Fished]
) -> tuple[list[Row], list[str]]:
    """A row for each answer that can be given, and what a reader should know."""
    usable, notes = [one for one in fished if one.visit.priors and one.visit.area_m2], []
    if names := [one.section.name for one in fished if one not in usable]:
        notes.append(
            f"The grade leaves out {sections_named(names)}: it needs the area fished, and a "
            "depletion or a "
            "single pass."
        )
    if not 0 < len(usable) <= MOST_SITES:
        return [], [*notes, f"A grade needs from 1 to {MOST_SITES} such sections."]
    members = {
        s: own for s in strata if (own := [one for one in usable if one.section.stratum == s])
    }
    usable = [one for own in members.values() for one in own]
    priors = [one.visit.priors for one in usable if one.visit.priors]
    areas_m2 = np.array([one.visit.area_m2 for one in usable], float)
    densities = np.array([one.density_per_m2 or scheme.boundary_b_a / 100 for one in priors])
    unfished = [_unfished(stratum, own) for stratum, own in members.items()]
    draws = reach_draws(
        padded([one.visit.catches for one in usable]),
        areas_m2,
        expected_from(priors, (densities * areas_m2).tolist()),
        sharing_of(priors),
        np.repeat(np.arange(len(members)), [len(own) for own in members.values()]),
        unfished,
    )
    fished_m2, caught = round(float(areas_m2.sum()), 6), sum(sum(o.visit.catches) for o in usable)
    answers = {"fished": (draws.fished, fished_m2)}
    if empty := [stratum.name for stratum in strata if stratum not in members]:
        notes.append(
            f"The whole reach has no grade, since no section of {some(empty)} can be graded."
        )
    else:
        answers["whole"] = draws.whole, round(fished_m2 + sum(left.area_m2 for left in unfished), 6)
        if not all(stratum.whole_area_m2 for stratum in strata):
            notes.append(
                "The grade takes the sections not fished to be as large as those that were."
            )
    rows = []
    for scope, (fish, area_m2) in answers.items():
        chances = class_chances(fish, scheme.ceilings(area_m2), caught)
        middle, lower, upper = (100 * np.quantile(fish, [0.5, 0.025, 0.975]) / area_m2).tolist()
        rows.append(
            {"scope": scope, "area_m2": area_m2, "grade": GRADES[chances.argmax()]}
            | {f"p_{grade.lower()}": float(p) for grade, p in zip(GRADES, chances, strict=True)}
            | {"density_per_100m2": middle, "density_lower": lower, "density_upper": upper}
            | {"scheme": str(scheme)}
        )
    if scheme.caveat:
        notes.append(scheme.caveat)
    return rows[::-1], notes
