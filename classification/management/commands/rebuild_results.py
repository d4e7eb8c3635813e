from typing import Any

from classification.services import BATCH, update_results
from fisheries_site.installation import InstalledCommand
from surveys.models import Survey


class Command(InstalledCommand):
    help = "Estimate and grade every survey again, from what was observed."

    def handle(self, *args: Any, **options: Any) -> None:
        ids = list(Survey.objects.order_by("site_id", "pk").values_list("pk", flat=True))
        for start in range(0, len(ids), BATCH):
            self.report_progress(f"{start / len(ids):4.0%} Grading {len(ids):,} surveys")
            update_results(survey_ids=ids[start : start + BATCH])
        self.stdout.write(f"Rebuilt the results of {len(ids):,} surveys.")
