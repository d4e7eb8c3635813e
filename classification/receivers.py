from collections.abc import Collection
from typing import Any


def refresh_results(ids: Collection[int], left_site_ids: Collection[int] = (), **_: Any) -> None:
    # Imported late, so that commands which grade nothing do not wait for SciPy.
    from classification.services import update_results

    update_results(survey_ids=ids, site_ids=left_site_ids)
