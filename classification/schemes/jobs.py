"""Previewing and publishing a scheme, and regrading a group whose species have changed."""

from collections.abc import Collection

from django.db import transaction
from django.db.models import Q, QuerySet

from classification import regrading
from classification.models import GroupResult, RegradingPart, Scheme, SpeciesGroup
from classification.schemes.preview import impact_of
from classification.schemes.services import put_in_use, refuse_outdated
from classification.subjects import Subjects
from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Finding, Refused
from fisheries_site.jobs.kinds import Outcome, Progress
from fisheries_site.jobs.models import Job
from surveys.models import Catch, Site, Target

GONE = Finding("deleted", "", "The group has been deleted since.")


def _sites_with(species_ids: Collection[int], group_id: int | None) -> QuerySet[Site]:
    """Every site that has a result for some fish, or could be given one."""
    rows = [model.objects.filter(species__in=species_ids) for model in (Catch, Target)]
    anywhere = Q(
        pk__in=GroupResult.objects.filter(species_group=group_id or 0).values("survey__site")
    )
    for own in rows:
        anywhere |= Q(pk__in=own.values("survey__site"))
    return Site.objects.filter(anywhere)


def publish(job: Job, actor: User, progress: Progress) -> Outcome:
    """With `dry_run`, it only counts what would change."""
    require(actor, Action.PUBLISH)
    if not (scheme := Scheme.objects.filter(pk=job.arguments["scheme_id"]).first()):
        raise Refused(GONE)
    with transaction.atomic():
        if not RegradingPart.objects.filter(job=job).exists():
            refuse_outdated(scheme)
            if not job.arguments["dry_run"]:
                put_in_use(scheme)
            sites = _sites_with(Subjects().by_code()[scheme.code].species, scheme.species_group_id)
            regrading.divide(
                job, sites.filter(region__simulated=True) if scheme.simulated else sites
            )
    tally = regrading.see_through(job, progress)
    if not job.arguments["dry_run"]:
        return Outcome(True, f"Published {scheme}, and regraded {tally['surveys']:,} surveys.", {})
    impact = impact_of(tally)
    message = (
        "Nothing has changed yet. If you go on, {changed:,} grades change, {gained:,} results gain "
        "probabilities and {lost:,} lose them, of {results:,}. {minimum:,} will say “or better”."
    )
    return Outcome(True, message.format(**impact), impact)


def regrade_group(job: Job, actor: User, progress: Progress) -> Outcome:
    if not (group := SpeciesGroup.objects.filter(pk=job.arguments["group_id"]).first()):
        raise Refused(GONE)
    regrading.divide(job, _sites_with([species.pk for species in group.members.all()], group.pk))
    surveys = regrading.see_through(job, progress)["surveys"]
    return Outcome(True, f"The results of {group} are up to date, in {surveys:,} surveys.", {})
