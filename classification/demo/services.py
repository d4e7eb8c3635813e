from contextlib import suppress

from django.db import transaction

from classification.demo.simulation import STREAMS, simulate
from classification.models import Measure, Scheme
from classification.schemes.services import derive_scheme, put_in_use
from classification.services import update_results
from classification.subjects import Subjects
from estimation.models import Calibration, EstimatorChoice
from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import Region, User
from fisheries_site.accounts.roles import Action
from fisheries_site.accounts.services import create_region
from fisheries_site.findings import Refused
from surveys.models import Attachment, Reach, Revision, River, Site, Survey
from surveys.services.changes import note_sites, note_surveys
from surveys.services.reaches import SectionRow, StratumRow, save_reach
from surveys.services.sites import save_site
from surveys.services.surveys import set_states, store_surveys
from surveys.species_names import SpeciesNames
from surveys.vocabulary import State

NAME = "Demonstration (simulated)"


@transaction.atomic
def load_demonstration(*, actor: User) -> int:
    """The number of surveys added, which is none if the region is there already."""
    if Region.objects.filter(simulated=True).exists():
        return 0
    region = create_region(actor=actor, name=NAME, simulated=True)
    records = []
    for river_name, site, surveys in simulate(SpeciesNames()):
        site.region = region
        save_site(actor=actor, site=site, river_name=river_name)
        records += surveys
    store_surveys(actor=actor, records=records, change=Revision.Change.ENTERED)
    # The last season is left for a manager to approve.
    last_year = max(record.survey.date.year for record in records)
    set_states(actor, [r.survey for r in records if r.survey.date.year < last_year], State.APPROVED)
    _derive_schemes(actor, [record.survey.pk for record in records])
    _add_reach(actor, region)
    return len(records)


def _derive_schemes(actor: User, survey_ids: list[int]) -> None:
    for group in Subjects().groups(simulated=True):
        with suppress(Refused):  # a group of the users' own may have no fish here
            put_in_use(
                derive_scheme(actor=actor, subject=group, measure=Measure.DENSITY, simulated=True)
            )
    coarse = Survey.objects.filter(pk__in=survey_ids).exclude(group_results=None)
    update_results(survey_ids=list(coarse.values_list("pk", flat=True)))


def _add_reach(actor: User, region: Region) -> None:
    river = region.rivers.get(name=STREAMS[0].name)
    sites = river.sites.order_by("distance_from_source_km")
    sections = [
        SectionRow("Lower" if n > 2 else "Upper", str(4 + 7 * n), site=site)
        for n, site in enumerate(sites)
    ]
    strata = [StratumRow("Upper", 21, 3_000), StratumRow("Lower", 21, 4_900)]
    reach = Reach(region=region, river=river, name=f"{river} (simulated)")
    save_reach(actor=actor, reach=reach, strata=strata, sections=sections)


@transaction.atomic
def remove_demonstration(*, actor: User) -> bool:
    require(actor, Action.ADMINISTER)
    ever = Revision.objects.filter(subject=Revision.Subject.SURVEY, region__simulated=True)
    for linked in (Attachment, EstimatorChoice):
        linked.objects.filter(survey_id__in=ever.values("subject_id")).delete()
    note_surveys(Survey.objects.in_region(simulated=True))
    note_sites(Site.objects.in_region(simulated=True))
    for model in (Survey, Reach, Site, River):
        model.objects.in_region(simulated=True).delete()
    for versioned in (Calibration, Scheme):
        versioned.objects.filter(simulated=True).delete()
    removed, _ = Region.objects.filter(simulated=True).delete()
    return bool(removed)
