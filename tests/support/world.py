"""One of everything, in the region North, for tests that visit every route."""

from contextlib import contextmanager
from uuid import UUID

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.db.models import Value
from django.db.models.functions import Concat
from django.utils import timezone

from classification.calibrating import services as calibrating
from classification.models import Assessment, Scheme, SpeciesGroup
from classification.reaches.kinds import KINDS
from classification.reaches.services import assess
from estimation.calibrating.spec import Spec
from estimation.dynamics.options import Options
from estimation.modelling import services as modelling
from estimation.modelling.gathering import Selection
from estimation.models import Calibration, DynamicsData, DynamicsFit
from fisheries_site.accounts.models import Region, Token, User
from fisheries_site.accounts.roles import Role
from fisheries_site.accounts.services import create_token
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.runner import run_queued
from surveys.models import Attachment, ColumnMatch, Reach, River, Section, Site, Stratum, Survey
from surveys.services import attachments, drafts, undo, uploads
from surveys.services.changes import place_changes
from surveys.services.reaches import SectionRow, StratumRow, save_reach
from surveys.services.surveys import delete_survey
from surveys.species_names import SpeciesNames
from tests.support.building import ADMIN, add_site, add_survey, add_user, region_named
from tests.support.populations import Population
from tests.support.simulating import sheet

DRAFT_KEY = UUID(int=1)
MARKUP = "<x-name>"  # is in every name


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def _run(job):
    run_queued(job.pk)
    job.refresh_from_db()
    return job


def _import(actor, text):
    files = [SimpleUploadedFile("sheet.csv", text.encode())]
    return _run(uploads.queue_import(actor=actor, uploads=files, region=region_named("North")))


def _put_markup_in_names():
    places = (Region, River, Site, Reach, Stratum, Section)
    for model in (*places, Attachment, Token, Calibration, SpeciesGroup, Scheme):
        model.objects.update(name=Concat("name", Value(f'"{MARKUP}')))
    for model in (Job, DynamicsData, Assessment):
        model.objects.update(title=f'"{MARKUP}')
    User.objects.update(first_name=MARKUP)


def build_world():
    """Rows by name. The officer owns what an officer can make, and the analyst the rest."""
    users = {
        role: add_user(role, *["North"] * (role != Role.ADMINISTRATOR)) for role in Role.values
    }
    officer, analyst, region = users["officer"], users["analyst"], region_named("North")
    create_token(actor=officer, user=officer, scope="read", regions=[region])
    drafts.save_draft(
        actor=officer, key=DRAFT_KEY, title="A", content="{}", typed_at_ms=1, known=[]
    )

    uploads.confirm_import(actor=officer, job=(job := _import(officer, sheet(24))), good_only=False)
    _run(job)
    unmatched = _import(officer, f"a,b,{MARKUP}\n1,2,{MARKUP}\n")
    salmon = SpeciesNames().species("Salmon")
    fitting = _run(calibrating.queue_fit(actor=analyst, spec=Spec([salmon.pk], "0+")))
    calibration = Calibration.objects.get(pk=fitting.report["calibration"])

    survey, deleted = add_survey(fish=["72|80"]), add_survey()
    delete_survey(actor=ADMIN, survey=deleted)
    # With as little as can be known, so that replies hold their nulls and blanks.
    add_survey(add_site(river=""), {"Roach": [3], "Eel": [0]}, method="", area_m2=None)
    picture = SimpleUploadedFile("a.png", b"\x89PNG\r\n")
    attachments.attach(actor=officer, survey=survey, files=[picture])
    sites = [survey.site, add_survey().site]
    reach = save_reach(
        actor=ADMIN,
        reach=Reach(region=region, name="Reach"),
        strata=[StratumRow("", 10, 2000)],
        sections=[SectionRow("", str(n), 200, site) for n, site in enumerate(sites, 1)],
    )
    form = KINDS["stock"].form({"fish": "Trout >0+", "period": "2020"}, place=reach)
    assert form.is_valid()

    observations = Population(years=6, fish_a_year=150).observe()
    data = modelling.from_upload(officer, "Dace", observations, region)
    data = modelling.keep_data(actor=officer, data=data)
    gathered = modelling.from_surveys(officer, Selection(salmon.pk, None, [survey.site_id]))
    fit, tabled = (modelling.queue_fit(actor=officer, data=data, options=Options()) for _ in "ab")
    # A real fit takes most of a minute. This has just enough for its tables to be asked for.
    DynamicsFit.objects.filter(pk=tabled.pk).update(
        summary={"reliable": True}, tables={"years": [["year"], [2000]]}
    )
    ended = {"status": "done", "finished_at": timezone.now()}
    world = users | {
        "outsider": add_user("analyst", "South"),
        "token": officer.tokens.get(),
        "region": region,
        "river": survey.site.river,
        "site": survey.site,
        "empty_site": add_site(),
        "survey": Survey.objects.get(pk=survey.pk),
        "deleted_survey": deleted,
        "attachment": survey.attachments.get(),
        "reach": reach,
        "section": Section.objects.first(),
        "assessment": assess(actor=officer, kind="stock", form=form),
        "species": salmon,
        "scheme": Scheme.objects.first(),
        "species_group": SpeciesGroup.objects.first(),
        "calibration": calibration,
        "data": data,
        "gathered_data": modelling.keep_data(actor=officer, data=gathered),
        "fit": fit,
        "tabled_fit": tabled,
        "job": fit.job,
        "import": job,
        "unmatched_import": unmatched,
        "undoing": undo.queue_undo(actor=officer, job=job),
        "match": ColumnMatch.objects.create(owner=officer, name="A", header=[], meanings=[]),
        "fitting": fitting,
        "publishing": calibrating.queue_publishing(
            actor=users["administrator"], calibration=calibration, action="publish", dry_run=True
        ),
        "regrading": Job.objects.create(kind="regrade", owner=users["administrator"], **ended),
        "rebuilding": Job.objects.create(kind="rebuild", owner=users["administrator"], **ended),
    }
    _put_markup_in_names()
    place_changes()  # which the first reader of the feed would otherwise do
    return world


@contextmanager
def lasting_world(blocker):
    """For a module's fixture. Each test's own transaction nests inside this one."""
    with blocker.unblock(), undone():
        yield build_world()
