"""Writing a batch of surveys' passes, catches, fish and targets."""

from collections.abc import Collection, Sequence
from itertools import zip_longest
from typing import Any

from fisheries_site.bulk import delete_rows, insert_rows, new_ids
from surveys.models import Catch, Fish, Pass, PassCount, Target
from surveys.records import FishRecord, SurveyRecord, at

GROUP = ("species_id", "age_class")
DETAILS = ("abundance_band", "age_break_mm", "mortalities", "source_id")
COUNTS = ("catch_id", "fished_pass_id", "count", "newly_marked", "recaptured")


def store_catches(records: Sequence[SurveyRecord], stored_ids: Collection[int]) -> None:
    """Make the stored rows match the records. Passes and catches that remain keep their ids."""
    passes = {
        (record.survey.pk, number): (duration_s, at(record.efforts, number - 1))
        for record in records
        for number, duration_s in enumerate(record.durations_s, 1)
    }
    catches = {
        (record.survey.pk, catch.group.species.pk, catch.group.age_class): catch
        for record in records
        for catch in record.catches
    }
    details = {
        key: (c.abundance_band, c.age_break_mm, c.mortalities, c.source_id)
        for key, c in catches.items()
    }
    targets = {
        (r.survey.pk, group.species.pk, group.age_class): () for r in records for group in r.targets
    }

    if stored_ids:
        delete_rows(Fish.objects.filter(catch__survey__in=stored_ids))
    pass_ids = _match(Pass, stored_ids, ("number",), ("duration_s", "effort"), passes)
    catch_ids = _match(Catch, stored_ids, GROUP, DETAILS, details)
    _match(Target, stored_ids, GROUP, (), targets)
    counts = [
        (catch_ids[key], pass_ids[key[0], number], *cells)
        for key, catch in catches.items()
        for number, cells in enumerate(
            zip_longest(catch.counts, catch.newly_marked, catch.recaptured), 1
        )
    ]
    stored = PassCount.objects.filter(catch__survey__in=stored_ids)
    if set(stored.values_list(*COUNTS)) != set(counts):  # as they are when only fish are added
        stored.delete()
        insert_rows(PassCount, COUNTS, counts)
    fish = ((catch_ids[key], *one) for key, catch in catches.items() for one in catch.fish)
    insert_rows(Fish, ("catch_id", *FishRecord._fields), fish)


def _match(
    model: Any,
    survey_ids: Collection[int],
    key_names: tuple[str, ...],
    names: tuple[str, ...],
    wanted: dict[Any, Any],
) -> dict[tuple, int]:
    """Add, update and delete a model's rows until they are the wanted ones. Gives their ids."""
    columns, size = ("id", "survey_id", *key_names, *names), 2 + len(key_names)
    ids, unwanted = {}, []
    for row in model.objects.filter(survey__in=survey_ids).order_by().values_list(*columns):
        if (key := row[1:size]) not in wanted:
            unwanted.append(row[0])
            continue
        ids[key] = row[0]
        pairs = zip(names, wanted[key], row[size:], strict=True)
        # An edit that does not know a catch's NFPD id leaves it.
        if changes := {n: new for n, new, old in pairs if new != old and (new or n != "source_id")}:
            model.objects.filter(pk=row[0]).update(**changes)
    model.objects.filter(pk__in=unwanted).delete()
    new = [key for key in wanted if key not in ids]
    ids.update(zip(new, new_ids(model, len(new)), strict=True))
    insert_rows(model, columns, [(ids[key], *key, *wanted[key]) for key in new])
    return ids
