"""The model's work on the worker."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Count, Q, Sum

from estimation.dynamics import process
from estimation.dynamics.observations import LEAST_READ, LEAST_YEARS, Observations
from estimation.dynamics.options import Options
from estimation.modelling import services
from estimation.modelling.gathering import Selection
from estimation.models import DynamicsFit
from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Finding, Refused
from fisheries_site.jobs.kinds import Outcome, Progress
from fisheries_site.jobs.models import Job
from surveys.models import Fish, Survey
from surveys.selection import select

CACHE_BYTES = 500_000_000

log = logging.getLogger(__name__)


def _cache() -> Path | None:
    """The folder of compiled models, less its oldest if it is full. A fit can do without it."""
    folder, room = settings.DATA_DIR / "compiled", CACHE_BYTES
    try:
        settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.mkdir(exist_ok=True)
    except OSError:
        return None
    with suppress(OSError):  # another worker may be tidying too
        for file in sorted(folder.iterdir(), key=lambda file: -file.stat().st_mtime):
            if (room := room - file.stat().st_size) < 0:
                file.unlink()
    return folder


def run_model(observations: Observations, options: Options, progress: Progress) -> dict[str, Any]:
    try:
        return process.fit(observations, options, progress, _cache())
    except process.FitFailed as failure:
        log.error("A population model failed. %s", failure)
        message = (
            "The fit broke down, and the log has the cause. Check that lengths rise with the "
            "scale readings, or try a simpler model or a younger plus group."
        )
        raise Refused(Finding("fit_failed", "", message)) from failure


def fit(job: Job, actor: User, progress: Progress) -> Outcome:
    own = DynamicsFit.objects.filter(job=job)
    if not (row := own.select_related("data").first()):
        return Outcome(False, "The fit has been deleted.", {})
    if not row.summary:  # else an earlier attempt stored it
        result = run_model(row.data.observations, Options(**row.options), progress)
        progress(0.99, "Storing the results")
        own.update(**result)
        row.summary = result["summary"]
    headline = "" if row.reliable else "Unreliable, because it fails its checks. "
    report = {"fit": row.pk, "reliable": row.reliable}
    return Outcome(True, headline + row.summary["headline"], report)


def _candidates(actor: User) -> Iterator[Selection]:
    """The rivers and species that are worth gathering."""
    surveys = select(Survey.objects, actor, {}).exclude(site__river=None)
    measured = Fish.objects.filter(catch__survey__in=surveys).exclude(length_mm=None)
    pairs = measured.values_list("catch__species", "catch__survey__site__river").annotate(
        read=Sum("count", filter=~Q(scale_age="")),
        years=Count("catch__survey__date__year", distinct=True),
    )
    for species_id, river_id, *_ in sorted(
        pairs.filter(read__gte=LEAST_READ, years__gte=LEAST_YEARS)
    ):
        yield Selection(species_id, river_id)


def fit_every_river(job: Job, actor: User, progress: Progress) -> Outcome:
    """Data that have their default fit already, or are waiting for it, are passed over."""
    require(actor, Action.CALIBRATE)
    candidates, wanted, fitted = list(_candidates(actor)), [], 0
    standing = DynamicsFit.objects.exclude(
        job__status__in=[Job.Status.FAILED, Job.Status.CANCELLED]
    )
    for done, selection in enumerate(candidates):
        progress(0.9 * done / len(candidates), "Looking at each river’s data")
        if (data := services.from_surveys(actor, selection)).shortfalls:
            continue
        same = standing.filter(data__fingerprint=data.fingerprint, data__species=data.species)
        if asdict(Options().settled(data.observations)) in same.values_list("options", flat=True):
            fitted += 1
        else:
            wanted.append(selection)
    # Nothing is queued until now, so that cancelling leaves nothing behind.
    fits = []
    for selection in wanted:
        progress(0.95, "Queueing the fits")
        data = services.from_surveys(actor, selection)
        with suppress(Refused), transaction.atomic():  # a survey may have changed meanwhile
            services.keep_data(actor=actor, data=data)
            fits.append(services.queue_fit(actor=actor, data=data, options=Options()).pk)
    message = f"Started {len(fits):,} fit{'s' * (len(fits) != 1)}."
    message += f" Another {fitted:,} had been fitted to the same data already." * bool(fitted)
    if not fits and not fitted:
        message = "No river has enough measured and aged fish of one species."
    return Outcome(True, message, {"fits": fits})
