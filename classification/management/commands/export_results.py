import io
import sys
from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from classification.exports import group_rows, result_rows
from fisheries_site.accounts.models import Region, User
from fisheries_site.downloads import csv_lines
from fisheries_site.installation import InstalledCommand
from surveys.models import Survey
from surveys.selection import select
from surveys.words import name_key


def region_filter(name: str | None) -> dict[str, int]:
    regions = {name_key(known.name): known.pk for known in Region.objects.all()}
    if name and name_key(name) not in regions:
        raise CommandError(f"There is no region called {name}.")
    return {"region": regions[name_key(name)]} if name else {}


class Command(InstalledCommand):
    help = (
        "Write results as CSV, a row for each survey, species and age class. The demonstration is "
        "left out unless it is named or is all there is."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--region", metavar="NAME", help="only this region")
        parser.add_argument(
            "--groups",
            action="store_true",
            help="a row for each survey and group of species instead",
        )

    def handle(self, *args: Any, region: str | None, **options: Any) -> None:
        filters = region_filter(region)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        rows = group_rows if options["groups"] else result_rows
        for line in csv_lines(rows(select(Survey.objects, User.command_line(), filters))):
            self.stdout.write(line, ending="")
