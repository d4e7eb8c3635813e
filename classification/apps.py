from pathlib import Path

from django.apps import AppConfig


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
        for kind, module in (("calibration", "fit_job"), ("publishing", "publish_job")):
            work = f"classification.calibrating.{module}.run"
            KINDS[kind] = Kind(work, f"{kind}-report", can_cancel=True)

    def load_reference_data(self) -> None:
        from surveys.services.species import load_versions

        load_versions(self.get_model("Scheme"), Path(self.path) / "data" / "schemes.json")
