"""Fitting and checking a calibration, as a job."""

import hashlib
import time
from collections import Counter
from dataclasses import asdict
from typing import Any

from django.db import transaction

from classification.calibrating.search import search_terms
from classification.calibrating.validation import cross_validate
from classification.models import CalibrationCheck
from estimation.calibrating import diagnostics
from estimation.calibrating.design import Data
from estimation.calibrating.fitting import Fit, fit, require_enough
from estimation.calibrating.nearby import variance_shares
from estimation.calibrating.portable import add_calibration
from estimation.calibrating.selecting import Selection, count_surveys, select_catches
from estimation.calibrating.spec import Spec, Way
from estimation.calibrating.terms import label_of, variables_in
from estimation.methods.local import evidence_from
from estimation.models import Calibration
from estimation.predictions import LOOSEST_PHI
from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import Region, User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Refused
from fisheries_site.jobs.kinds import Outcome, Progress
from fisheries_site.jobs.models import Job
from surveys.models import Species

FEW_SURVEYS = 30  # our assumption


class Pace:
    """Reports progress often enough that a cancelled job soon stops."""

    def __init__(self, progress: Progress) -> None:
        self.progress, self.latest, self.at = progress, (0.0, ""), 0.0

    def say(self, fraction: float, message: str) -> None:
        self.latest, self.at = (fraction, message), time.monotonic()
        self.progress(fraction, message)

    def step(self) -> None:
        if time.monotonic() > self.at + 2:
            self.say(*self.latest)


def run(job: Job, actor: User, progress: Progress) -> Outcome:
    require(actor, Action.CALIBRATE)
    spec, pace = Spec(**job.arguments["spec"]), Pace(progress)
    if stored := CalibrationCheck.objects.filter(job=job).first():  # by an earlier attempt
        return _success(stored.calibration)
    pace.say(0, "Choosing the surveys")
    selection, steps, start = select_catches(actor, spec), list[Any](), 0.6 * spec.search
    try:
        require_enough(selection.rows, 2)
        if spec.search:
            spec, steps = search_terms(
                spec, selection.rows, lambda done, text: pace.say(start * done, text), pace.step
            )
            selection = select_catches(actor, spec)
        pace.say(start + 0.02, f"Fitting to {len(selection.rows):,} surveys")
        data = Data.of(selection.rows, *spec.terms)
        fitted = fit(spec, data, pace.step)
    except Refused as refusal:
        report = {"cause": refusal.findings[0].code, **_left_out(selection)}
        return Outcome(False, str(refusal), report | {"left_out": selection.left_out})

    wants_shares = spec.effects or spec.local
    evidence = evidence_from(data.catches, fitted.expected(data)) if wants_shares else None
    shares = variance_shares(data.rows, evidence) if evidence else None
    pace.say(start + 0.2 * (1 - start), "Analysing the deviance")
    checks: dict[str, Any] = {
        part: diagnostics.plots(data, fitted, part)
        | {"deviance": diagnostics.deviance_table(spec, data, part, pace.step)}
        for part in diagnostics.PARTS
    }
    pace.say(start + 0.4 * (1 - start), "Cross-validating")
    checks |= {"validation": cross_validate(spec, data, shares, pace.step), "search": steps}
    checks |= _left_out(selection) | _about(data) | {"later_se": fitted.later_se}
    pace.say(0.99, "Storing the calibration")
    with transaction.atomic():
        calibration = _calibration(spec, data, fitted, shares)
        CalibrationCheck.objects.create(
            calibration=add_calibration(actor=actor, calibration=calibration),
            job=job,
            spec=asdict(spec),
            findings=checks,
            left_out=selection.left_out,
            proposed=job.arguments.get("proposed", False),
        )
    return _success(calibration)


def _success(calibration: Calibration) -> Outcome:
    message = f"Fitted {calibration} to {calibration.details['surveys']:,} surveys."
    return Outcome(True, message, {"calibration": calibration.pk})


def _left_out(selection: Selection) -> dict[str, Any]:
    return {"reasons": Counter(reason for _, reason in selection.left_out).most_common()}


def _about(data: Data) -> dict[str, Any]:
    years = [row["date"].year for row in data.rows]
    catches = repr([(row["survey_id"], row["catches"]) for row in data.rows])
    return {
        "rivers": len(set(data.rivers)),
        "sites": len({row["site_id"] for row in data.rows}),
        "zeros": int((data.population == 0).sum()),
        "years": [min(years), max(years)],
        "fingerprint": hashlib.sha256(catches.encode()).hexdigest()[:16],
    }


def _calibration(spec: Spec, data: Data, fitted: Fit, shares: Any) -> Calibration:
    regions = list(Region.objects.filter(pk__in={row["region_id"] for row in data.rows}))
    first, *more = species = list(Species.objects.filter(pk__in=spec.species_ids))
    minutes = [row["minutes"] for row in data.rows if spec.timed]
    count, way = count_surveys(data.rows), Way.JOINT if spec.is_joint else Way.REPORT
    is_simulated = any(region.simulated for region in regions)
    name = spec.title([str(one) for one in species]) + " (simulated)" * is_simulated

    def model(part: str) -> dict[str, Any]:
        design = getattr(data, part)
        labels = [label_of(v).partition(" (")[0] for v in variables_in(design.terms)]
        basis = f"from {', '.join(labels)}, fitted to" if labels else "the average of"
        return getattr(fitted, part).as_model(design, f"{basis} {count:,} surveys")

    caveats = [
        "The calibration was fitted to simulated surveys." * is_simulated,
        f"The calibration rests on only {count} surveys." * (count < FEW_SURVEYS),
        "Efficiency varied too widely in the calibration for one pass to give an estimate."
        * (fitted.phi > LOOSEST_PHI),
    ]
    return Calibration(
        name=name,
        version=0,
        origin=Calibration.Origin.FITTED,
        source=(
            f"Fitted to {count:,} {'timed samples' if spec.timed else 'depletion surveys'}, "
            + ("by the likelihood of all their passes." if spec.is_joint else "by two GLMs.")
        ),
        caveat=" ".join(filter(None, caveats)),
        species=first,
        more_species=[one.nfpd_id for one in more],
        age_class=spec.age_class,
        method=spec.method,
        simulated=is_simulated,
        efficiency_models=[model("efficiency") | {"phi": fitted.phi, "later_passes": fitted.later}],
        abundance_models=[model("abundance") | {"k": fitted.k}],
        ranges=diagnostics.data_ranges(data),
        details={
            "way": way.value,
            "surveys": count,
            "regions": [region.name for region in regions],
            "methods": sorted({row["method"] for row in data.rows}),
            "timed_minutes": [min(minutes), max(minutes)] if minutes else None,
            "local": spec.local,
            "shares": shares,
            "timed_area_m2": data.timed_area_m2,
        },
    )
