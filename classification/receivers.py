from collections.abc import Collection, Sequence
from typing import Any

from classification.models import Scheme
from fisheries_site.findings import Finding
from surveys.records import SurveyRecord


def refresh_results(
    ids: Collection[int] = (),
    left_site_ids: Collection[int] = (),
    records: Sequence[SurveyRecord] = (),
    reviewed_ids: Collection[int] = (),
    **_: Any,
) -> None:
    # Imported late, so that commands which grade nothing do not wait for SciPy.
    from classification.services import show_changes, update_results

    if ids or left_site_ids:
        update_results(survey_ids=ids, site_ids=left_site_ids, records=records)
    if reviewed_ids:
        show_changes(survey_ids=reviewed_ids)


def check_unsplit(records: Sequence[SurveyRecord]) -> list[list[Finding]]:
    if not any(catch.fish for record in records for catch in record.catches):
        return [[] for _ in records]
    from classification import assessing

    graded = {group.species.pk for group in Scheme.objects.current()}
    return [list(assessing.check_unsplit(record, graded)) for record in records]
