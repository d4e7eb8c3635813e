"""Making records through the services, as the product does."""

import datetime
import itertools
import json

from django.apps import apps

from classification.exports import result_rows
from classification.models import Result
from classification.schemes.services import enter_scheme, queue_publishing
from classification.subjects import Subjects
from fisheries_site.accounts.models import Region, User
from fisheries_site.jobs.runner import run_queued
from surveys.fish_lines import parse_line
from surveys.models import Site, Survey
from surveys.records import CatchRecord, SurveyRecord, load_records
from surveys.services.sites import save_site, site_content
from surveys.services.surveys import save_survey
from surveys.species_names import SpeciesNames

ADMIN = User.command_line()
_numbers = itertools.count(1)


def region_named(name):
    return Region.objects.get_or_create(name=name)[0]


def add_user(role, *regions):
    """With no regions named, the user has all."""
    user = User.objects.create(username=f"{role}{next(_numbers)}", role=role)
    user.all_regions = not regions
    user.save()
    user.regions.set(map(region_named, regions))
    return user


def add_site(name=None, region="North", river="Lune", **values):
    site = Site(name=name or f"Site {next(_numbers)}", region=region_named(region), **values)
    return save_site(actor=ADMIN, site=site, river_name=river)


def record_of(
    site,
    catches=None,
    *,
    date="2020-08-04",
    passes=0,
    targets="",
    fish=(),
    age_break_mm=None,
    **values,
):
    """`catches` reads like {"Trout >0+": [8, 3]}. The first's `fish` are lines for each pass."""
    names = SpeciesNames()
    catches = {"Trout >0+": [20, 10, 5]} if catches is None else catches
    values = {"method": "electric fishing", "area_m2": 200, **values}
    record = SurveyRecord(
        Survey(site=site, date=datetime.date.fromisoformat(date), **values),
        durations_s=[None] * passes,
        catches=[CatchRecord(names.group(group), counts) for group, counts in catches.items()],
        targets=names.groups(targets),
    )
    for number, lines in enumerate(fish, 1):
        record.catches[0].fish += [parse_line(line, number) for line in lines.split("|") if line]
        record.catches[0].age_break_mm = age_break_mm
    record.cover_counted_passes()
    return record


def add_survey(site=None, catches=None, **values):
    return save_survey(actor=ADMIN, record=record_of(site or add_site(), catches, **values))


def results_of(survey):
    return {str(r.estimate): r for r in Result.objects.filter(estimate__survey=survey).in_full()}


def result_for(counts, group="Trout >0+", site=None, **values):
    (result,) = results_of(add_survey(site, {group: counts}, **values)).values()
    return result


def subject_named(name):
    return next(subject for subject in Subjects().by_code().values() if subject.name == name)


def publish_scheme(name, boundaries, measure="density", dry_run=False):
    """Entered, and then published or previewed by its job."""
    values = {"measure": measure, "boundaries": boundaries, "source": "Invented for a test."}
    scheme = enter_scheme(actor=ADMIN, subject=subject_named(name), **values)
    run_queued((job := queue_publishing(actor=ADMIN, scheme=scheme, dry_run=dry_run)).pk)
    job.refresh_from_db()
    assert job.status == "done", job.message
    return job


def everything_stored():
    """Every row of observations and results, to show that something wrote nothing."""
    models = [Region]
    for label in ("surveys", "estimation", "classification"):
        models += apps.get_app_config(label).get_models()
    return {model.__name__: list(model.objects.order_by("pk").values()) for model in models}


def snapshot():
    """Sites, surveys and results without their ids, to compare across installations."""
    sites = {
        site.pk: site_content(site) | {"edited": site.edited_here} for site in Site.objects.all()
    }
    surveys = [
        record.content()
        | {
            "site_id": sites[record.survey.site_id],
            "standing": [record.survey.state, record.survey.edited_here],
            "catch_ids": sorted(catch.source_id or 0 for catch in record.catches),
        }
        for record in load_records(Survey.objects.all())
    ]
    header, *rows = result_rows(Survey.objects.all())
    results = [dict(zip(header, row, strict=True), site_id=0, survey_id=0) for row in rows]
    parts = {"sites": sites.values(), "surveys": surveys, "results": results}
    return {
        name: sorted(json.dumps(row, sort_keys=True, default=str) for row in part)
        for name, part in parts.items()
    }
