from pathlib import Path

from django.apps import AppConfig


class EstimationConfig(AppConfig):
    name = "estimation"

    def ready(self) -> None:
        from estimation.transfer import register

        register()

    def load_reference_data(self) -> None:
        from surveys.services.species import load_versions

        load_versions(self.get_model("Calibration"), Path(self.path) / "data" / "calibrations.json")
