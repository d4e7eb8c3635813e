from django.apps import AppConfig


class SurveysConfig(AppConfig):
    name = "surveys"

    def ready(self) -> None:
        from fisheries_site.jobs.kinds import KINDS, Kind

        KINDS["import"] = Kind("surveys.importing.job.run", report_url_name="import-report")
        KINDS["undo"] = Kind("surveys.services.undo.run", report_url_name="import-undone")

    def load_reference_data(self) -> None:
        from surveys.services.species import load_shipped_species

        load_shipped_species()
