from collections.abc import Collection
from typing import Any

from fisheries_site.findings import Finding
from surveys.records import SurveyRecord


def refresh_results(ids: Collection[int], left_site_ids: Collection[int] = (), **_: Any) -> None:
    # Imported late, so that commands which grade nothing do not wait for SciPy.
    from classification.services import update_results

    update_results(survey_ids=ids, site_ids=left_site_ids)


def check_unsplit(record: SurveyRecord) -> list[Finding]:
    if not any(catch.fish for catch in record.catches):
        return []
    from classification import assessing

    return list(assessing.check_unsplit(record))
