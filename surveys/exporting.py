"""Sites, surveys and fish as tables that an import reads back. The first row is the header."""

import json
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from django.db.models import Count, Max, QuerySet

from surveys.importing.headings import SITE_COLUMNS, SURVEY_COLUMNS
from surveys.models import Fish, Pass, Revision, Site, Species, Survey
from surveys.records import CatchRecord, FishRecord, SurveyRecord, at, load_records
from surveys.vocabulary import State

Table = Iterator[Sequence[Any]]
Standing = Callable[[list[Survey]], dict[int, dict[str, Any]]]  # more cells, by survey

BATCH = 400
PLACE = ["region", "river", "site"]
IDENTITY = [*PLACE, "date", "method", "survey_ref"]
IDS = ["nfpd_site_id", "nfpd_river_id", "simulated"]
FISH = {
    "pass": "pass_number",
    **{name: name for name in FishRecord._fields[1:-3]},
    **{"age_band": "age_band", "fish_notes": "notes"},
}


def in_batches(rows: QuerySet[Any], size: int = BATCH) -> Iterator[list[Any]]:
    last_id = 0
    while batch := list(rows.filter(pk__gt=last_id).order_by("pk")[:size]):
        last_id = batch[-1].pk
        yield batch


def _details(row: Site | Survey) -> str:
    return json.dumps(row.source_details, ensure_ascii=False, sort_keys=True) * bool(
        row.source_details
    )


def site_cells(site: Site) -> dict[str, Any]:
    return {
        **{"region": site.region.name, "river": site.river_name, "site": site.name},
        **{name: getattr(site, name) for name in SITE_COLUMNS},
        "nfpd_site_id": site.source_id,
        "nfpd_river_id": site.river and site.river.source_id,
        "simulated": site.region.simulated,
    }


def site_rows(sites: QuerySet[Site], *, in_full: bool = False) -> Table:
    columns = [*PLACE, *SITE_COLUMNS, *IDS, *["site_source_details", "site_edited_here"] * in_full]
    yield columns
    for batch in in_batches(sites.select_related("region", "river")):
        for site in batch:
            kept = {"site_source_details": _details(site), "site_edited_here": site.edited_here}
            cells = site_cells(site) | kept
            yield [cells[column] for column in columns]


def site_features(sites: QuerySet[Site]) -> Iterator[str]:
    """GeoJSON. A site with no position has no geometry."""
    separator = ""
    yield '{"type": "FeatureCollection", "features": ['
    for batch in in_batches(sites.select_related("region", "river")):
        for site in batch:
            point = {"type": "Point", "coordinates": [site.longitude, site.latitude]}
            feature = {
                "type": "Feature",
                "id": site.pk,
                "geometry": None if site.latitude is None else point,
                "properties": site_cells(site),
            }
            yield f"{separator}\n{json.dumps(feature, ensure_ascii=False)}"
            separator = ","
    yield "\n]}\n"


def species_rows() -> Table:
    yield ["nfpd_species_id", "species_name", "latin_name"]
    yield from Species.objects.order_by("pk").values_list("nfpd_id", "name", "latin_name")


def _survey_cells(survey: Survey) -> dict[str, Any]:
    own = {name: getattr(survey, name) for name in Survey.OBSERVED}
    return site_cells(survey.site) | own | {"nfpd_survey_id": survey.source_id}


def _by_pass_columns(surveys: QuerySet[Survey]) -> dict[str, list[str]]:
    """As many as the surveys need. Marks, efforts and durations appear only if there are any."""
    passes = Pass.objects.filter(survey__in=surveys.values("pk"))
    found = passes.aggregate(
        last=Max("number"),
        newly_marked=Count("counts__newly_marked"),
        recaptured=Count("counts__recaptured"),
        efforts=Count("effort"),
        durations_s=Count("duration_s"),
    )
    numbers = range(1, max(found.pop("last") or 0, 3) + 1)
    prefixes = {"counts": "pass", "efforts": "effort", "durations_s": "duration_s"}
    names = ["counts", *filter(found.get, found)]
    return {name: [f"{prefixes.get(name, name)}_{n}" for n in numbers] for name in names}


def _catch_cells(
    record: SurveyRecord, catch: CatchRecord | None, by_pass: dict[str, list[str]]
) -> dict[str, Any]:
    cells = {
        column: at(getattr(record if hasattr(record, name) else catch, name, []), index)
        for name, columns in by_pass.items()
        for index, column in enumerate(columns)
    }
    if catch:
        cells |= {"species": catch.group.species.name, "age_class": catch.group.age_class}
        cells |= {n: getattr(catch, n) for n in ("abundance_band", "age_break_mm", "mortalities")}
        cells["nfpd_catch_id"] = catch.source_id
    return cells


def review_standing(surveys: list[Survey]) -> dict[int, dict[str, Any]]:
    returned = Revision.objects.filter(
        subject=Revision.Subject.SURVEY,
        subject_id__in=[survey.pk for survey in surveys if survey.state == State.RETURNED],
        change=Revision.Change.RETURNED,
    )
    comments = dict(returned.values_list("subject_id", "comment"))
    return {
        survey.pk: {
            "source_details": _details(survey),
            "edited_here": survey.edited_here,
            "review_state": survey.state,
            "review_comment": comments.get(survey.pk),
        }
        for survey in surveys
    }


def survey_rows(
    surveys: QuerySet[Survey], more_columns: Sequence[str] = (), standings: Sequence[Standing] = ()
) -> Table:
    """The survey sheet. A survey that caught nothing has one row, with no species."""
    by_pass = _by_pass_columns(surveys)
    columns = [
        *[*IDENTITY, "species", "age_class", *by_pass["counts"], "passes", "abundance_band"],
        *(column for name, columns in by_pass.items() if name != "counts" for column in columns),
        *["age_break_mm", "mortalities", "targeted", *SURVEY_COLUMNS, *Survey.READINGS.values()],
        *[*SITE_COLUMNS, *IDS, "nfpd_survey_id", "nfpd_catch_id", *more_columns],
    ]
    yield columns
    for batch in in_batches(surveys.select_related("site__region", "site__river")):
        more = [standing(batch) for standing in standings]
        for record in load_records(batch, with_fish=False):
            survey = record.survey
            shared: dict[str, Any] = _survey_cells(survey) | {
                "passes": len(record.durations_s),
                "targeted": "; ".join(map(str, record.targets)),
                **{
                    f: " ".join(map(repr, survey.readings_of(n)))
                    for n, f in Survey.READINGS.items()
                },
            }
            for by_survey in more:
                shared |= by_survey.get(survey.pk, {})
            catches: Sequence[CatchRecord | None] = record.catches or (None,)
            for catch in catches:
                cells = shared | _catch_cells(record, catch, by_pass)
                yield [cells.get(column) for column in columns]


def fish_rows(surveys: QuerySet[Survey]) -> Table:
    """The sheet of fish: a row for each fish, band or bulk count."""
    last = ["nfpd_site_id", "nfpd_survey_id", "simulated"]
    yield [*IDENTITY, "species", "age_class", *FISH, "fish_source", *last]
    fields = ("catch__species__name", "catch__age_class", *FISH.values(), "source")
    for batch in in_batches(surveys.select_related("site__region", "site__river")):
        cells = {survey.pk: _survey_cells(survey) for survey in batch}
        ends = {
            pk: [[own[c] for c in part] for part in (IDENTITY, last)] for pk, own in cells.items()
        }
        fish = Fish.objects.filter(catch__survey__in=batch).order_by(
            "catch__survey_id", "catch_id", "pk"
        )
        for survey_id, *values, source in fish.values_list("catch__survey_id", *fields).iterator():
            start, end = ends[survey_id]
            yield [*start, *values, source or "entered", *end]
