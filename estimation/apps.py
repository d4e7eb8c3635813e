from pathlib import Path

from django.apps import AppConfig
from django.conf import settings


class EstimationConfig(AppConfig):
    name = "estimation"

    def ready(self) -> None:
        from estimation.transfer import register
        from fisheries_site.jobs.kinds import KINDS, Kind

        register()
        for kind, work in (("dynamics", "fit"), ("dynamics_search", "fit_every_river")):
            KINDS[kind] = Kind(
                f"estimation.modelling.jobs.{work}",
                "dynamics-report",
                can_cancel=True,
                queue=settings.DYNAMICS_QUEUE,
            )

    def load_reference_data(self) -> None:
        from surveys.services.species import load_versions

        load_versions(self.get_model("Calibration"), Path(self.path) / "data" / "calibrations.json")
