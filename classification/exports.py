"""Results as a table. Columns are added at the end, and never renamed or moved."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet

from classification.models import PROBABILITY_FIELDS, GroupResult, Result
from estimation.models import Status
from surveys.exporting import in_batches
from surveys.models import Pass, Survey

# What a calibration can depend on, so that someone else can redo the estimate.
CONDITIONS = (
    "survey_ref strategy length_m width_m part_width depth_cm conductivity_us_cm temperature_c "
    "flow turbidity substrate cover_percent anodes current_type voltage_v stop_nets direction "
    "platform crew_size"
).split()
COVARIATES = (
    "grid_reference gradient_m_km distance_from_source_km altitude_m sea_trout_access"
).split()
COLUMNS = [
    *"region river site site_id survey_id state date source_id method area_m2".split(),
    *["species", "age_class", "catches", "estimator", "status", "estimate", "se", "lower", "upper"],
    *["capture_probability", "density_per_100m2", "biomass_g_per_100m2", "scheme", "grade"],
    *PROBABILITY_FIELDS,
    *["calibration", "notes", "minimum_grade", "implied_zero", "simulated"],
    *["interval", "efforts", "marked", "recaptured"],
    *["biomass_lower", "biomass_upper", "age_split", "mean_weight_g", "durations_s"],
    *CONDITIONS,
    *COVARIATES,
    *["no_grade", "in_shares", "relative_grade", "relative_probability", "expected_per_100m2"],
]
GROUP_COLUMNS = [
    *"region river site site_id survey_id state date source_id method area_m2".split(),
    *["group", "caught", *GroupResult.FIGURES, "is_lower_bound", "scheme", "grade"],
    *[*PROBABILITY_FIELDS, "minimum_grade", "no_grade", "implied_zero", "simulated", "notes"],
]
BY_PASS = ("catches", "efforts", "marked", "recaptured")
BIOMASS = ("biomass_g_per_100m2", "biomass_lower", "biomass_upper")
NOTHING_CAUGHT = {"status": Status.NONE_CAUGHT.value, "notes": "No fish were recorded."}


def result_rows(surveys: QuerySet[Survey]) -> Iterator[list[Any]]:
    """A header, then a row for each survey, species and age class.

    A survey that caught nothing has one row with no species, so that it is not lost from view.
    """
    yield COLUMNS
    for batch in in_batches(surveys.select_related("site__region", "site__river")):
        results = Result.objects.filter(estimate__survey__in=batch).select_related("estimate")
        results = results.prefetch_related("estimate__species", "scheme", "calibration")
        by_survey = defaultdict(list)
        for result in results.order_by("pk"):
            by_survey[result.estimate.survey_id].append(_result_cells(result))
        timed = Pass.objects.filter(survey__in=batch).values_list("survey_id", "duration_s")
        durations = defaultdict(list)
        for survey_id, duration_s in timed:
            durations[survey_id].append(duration_s)
        for survey in batch:
            shared = _survey_cells(survey)
            if any(durations[survey.pk]):
                shared["durations_s"] = " ".join(str(s or "NA") for s in durations[survey.pk])
            for cells in by_survey[survey.pk] or [NOTHING_CAUGHT]:
                row = shared | cells
                if survey.site.region.simulated:
                    row["notes"] = f"Simulated data. {row['notes']}"
                yield [row.get(column) for column in COLUMNS]


def group_rows(surveys: QuerySet[Survey]) -> Iterator[list[Any]]:
    """A header, then a row for each survey and group of species. Groups can share species."""
    yield GROUP_COLUMNS
    for batch in in_batches(surveys.select_related("site__region", "site__river")):
        shared = {survey.pk: _survey_cells(survey) for survey in batch}
        results = GroupResult.objects.filter(survey__in=batch).order_by(
            "survey_id", "species_group_id"
        )
        for result in results.prefetch_related("species_group", "scheme"):
            notes = " ".join([result.message, *result.cautions]).strip()
            row = vars(result) | shared[result.survey_id]
            row |= {"group": str(result), "scheme": str(result.scheme or ""), "notes": notes}
            yield [row[column] for column in GROUP_COLUMNS]


def _survey_cells(survey: Survey) -> dict[str, Any]:
    return {
        "region": survey.site.region.name,
        "river": survey.site.river_name,
        "site": str(survey.site),
        "site_id": survey.site_id,
        "survey_id": survey.pk,
        "area_m2": survey.area_used_m2,
        "simulated": survey.site.region.simulated,
        **{name: getattr(survey, name) for name in CONDITIONS},
        **{name: getattr(survey.site, name) for name in COVARIATES},
        **{name: getattr(survey, name) for name in ("state", "date", "source_id", "method")},
    }


def _result_cells(result: Result) -> dict[str, Any]:
    estimate = result.estimate
    figures = "age_class estimator status estimate se capture_probability density_per_100m2"
    return {
        **{
            name: getattr(estimate, name)
            for name in (*figures.split(), "age_split", "mean_weight_g")
        },
        **{
            name: getattr(result, name)
            for name in ("lower", "upper", "interval", "grade", "minimum_grade")
        },
        **{name: getattr(result, name) for name in (*PROBABILITY_FIELDS, *BIOMASS)},
        "species": estimate.species.name,
        **{name: " ".join(f"{n:.10g}" for n in getattr(estimate, name)) for name in BY_PASS},
        "scheme": str(result.scheme or ""),
        "calibration": str(result.calibration or ""),
        "notes": " ".join([result.message, *result.all_cautions]),
        "implied_zero": estimate.implied_zero,
        **{
            name: getattr(result, name)
            for name in ("no_grade", "in_shares", "relative_grade", "expected_per_100m2")
        },
        "relative_probability": result.relative_confidence,
    }
