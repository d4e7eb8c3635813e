from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from classification.downloads import full_export
from classification.management.commands.export_results import region_filter
from fisheries_site.accounts.models import User
from fisheries_site.installation import InstalledCommand
from surveys.models import Site, Survey
from surveys.selection import select


class Command(InstalledCommand):
    help = (
        "Write every site, survey and fish to a zip of CSV files, which import_surveys reads back. "
        "The demonstration is left out unless it is named or is all there is."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE.zip")
        parser.add_argument("--region", metavar="NAME", help="only this region")

    def handle(self, *args: Any, file: Path, region: str | None, **options: Any) -> None:
        user, filters = User.command_line(), region_filter(region)
        surveys, sites = (select(model.objects, user, filters) for model in (Survey, Site))
        if file.suffix.lower() != ".zip":
            raise CommandError("A full export is a zip file, so its name must end in .zip.")
        unfinished = file.with_name(f"{file.name}.part")
        try:
            with unfinished.open("wb") as output:
                output.writelines(full_export(surveys, sites))
            unfinished.replace(file)
        except OSError as error:
            raise CommandError(f"{file} cannot be written: {error.strerror}.") from error
        finally:
            if unfinished.is_file():
                unfinished.unlink()
        self.stdout.write(
            f"Wrote {sites.count():,} sites and {surveys.count():,} surveys to {file}."
        )
