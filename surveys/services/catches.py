"""Writing a batch of surveys' passes, catches, fish and targets."""

from collections.abc import Sequence
from typing import Any

from fisheries_site.bulk import insert_rows
from surveys.models import Catch, Fish, Pass, PassCount, Target
from surveys.records import FishRecord, SurveyRecord, at


def store_catches(records: Sequence[SurveyRecord]) -> None:
    """Make the stored rows match the records. Passes and catches that remain keep their ids."""
    ids = [record.survey.pk for record in records]
    passes = {
        (record.survey.pk, number): {
            "duration_s": duration_s,
            "effort": at(record.efforts, number - 1),
        }
        for record in records
        for number, duration_s in enumerate(record.durations_s, 1)
    }
    catches = {
        (record.survey.pk, catch.group.species.pk, catch.group.age_class): catch
        for record in records
        for catch in record.catches
    }
    details = {
        key: {
            name: getattr(catch, name) for name in ("abundance_band", "age_break_mm", "mortalities")
        }
        | ({"source_id": catch.source_id} if catch.source_id else {})
        for key, catch in catches.items()
    }
    targets: dict[tuple, dict[str, Any]] = {
        (record.survey.pk, group.species.pk, group.age_class): {}
        for record in records
        for group in record.targets
    }

    PassCount.objects.filter(catch__survey__in=ids).delete()
    Fish.objects.filter(catch__survey__in=ids).delete()
    pass_ids = _match(Pass, ids, ("survey_id", "number"), passes)
    catch_ids = _match(Catch, ids, ("survey_id", "species_id", "age_class"), details)
    _match(Target, ids, ("survey_id", "species_id", "age_class"), targets)
    PassCount.objects.bulk_create(
        PassCount(
            catch_id=catch_ids[key],
            fished_pass_id=pass_ids[key[0], number],
            count=count,
            newly_marked=at(catch.newly_marked, number - 1),
            recaptured=at(catch.recaptured, number - 1),
        )
        for key, catch in catches.items()
        for number, count in enumerate(catch.fished_counts, 1)
    )
    if fish := [(catch_ids[key], *one) for key, catch in catches.items() for one in catch.fish]:
        insert_rows(Fish, ("catch_id", *FishRecord._fields), fish)


def _match(
    model: Any, survey_ids: list[int], key_names: tuple[str, ...], wanted: dict[Any, dict[str, Any]]
) -> dict[tuple, int]:
    """Add, update and delete a model's rows until they are the wanted ones. Gives their ids."""
    rows = {
        tuple(getattr(row, name) for name in key_names): row
        for row in model.objects.filter(survey__in=survey_ids)
    }
    model.objects.filter(pk__in=[row.pk for key, row in rows.items() if key not in wanted]).delete()
    for key, values in wanted.items():
        if key not in rows:
            rows[key] = model(**dict(zip(key_names, key, strict=True)), **values)
        elif any(getattr(rows[key], name) != value for name, value in values.items()):
            model.objects.filter(pk=rows[key].pk).update(**values)
    model.objects.bulk_create([row for row in rows.values() if row.pk is None])
    return {key: rows[key].pk for key in wanted}
