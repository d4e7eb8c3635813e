from pathlib import Path

from django.apps import AppConfig


class ClassificationConfig(AppConfig):
    name = "classification"

    def ready(self) -> None:
        from classification.receivers import refresh_results
        from surveys.signals import surveys_changed

        surveys_changed.connect(refresh_results)

    def load_reference_data(self) -> None:
        from surveys.services.species import load_versions

        load_versions(self.get_model("Scheme"), Path(self.path) / "data" / "schemes.json")
