from collections.abc import Callable
from pathlib import Path

from django.apps import AppConfig
from django.core.management import CommandError


class ClassificationConfig(AppConfig):
    name = "classification"

    def ready(self) -> None:
        from classification.receivers import check_unsplit, refresh_results
        from fisheries_site.jobs.kinds import KINDS, Kind
        from surveys.checks.history import REGISTERED
        from surveys.signals import surveys_changed

        surveys_changed.connect(refresh_results)
        REGISTERED.append(check_unsplit)
        KINDS["regrade"] = Kind("classification.services.regrade_species", "regrade-report")
        KINDS["rebuild"] = Kind("classification.regrading.rebuild", "scheme-report")
        KINDS["species_group"] = Kind("classification.schemes.jobs.regrade_group", "scheme-report")
        for kind in ("scheme", "scheme_preview"):
            work = "classification.schemes.jobs.publish"
            KINDS[kind] = Kind(work, "scheme-report", can_cancel=kind != "scheme")
        for kind, module in (("calibration", "fit_job"), ("publishing", "publish_job")):
            work = f"classification.calibrating.{module}.run"
            KINDS[kind] = Kind(work, f"{kind}-report", can_cancel=True)

    def load_reference_data(self) -> None:
        from classification.schemes.services import load_shipped_groups
        from surveys.services.species import load_versions

        load_versions(self.get_model("Scheme"), Path(self.path) / "data" / "schemes.json")
        load_shipped_groups(Path(self.path) / "data" / "groups.json")

    def finish_upgrade(self, watch: Callable[[float, str], None]) -> None:
        """Make the results and histories that an earlier release did not keep."""
        from classification.histories import sites_without
        from fisheries_site.jobs.runner import run_here

        if sites_without().exists():
            title, arguments = "Bring results up to date", {"only_unpacked": True}
            job = run_here(kind="rebuild", title=title, arguments=arguments, watch=watch)
            if job.status != job.Status.DONE:
                raise CommandError(job.message)
