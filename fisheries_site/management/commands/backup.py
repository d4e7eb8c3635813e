from argparse import ArgumentParser
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from fisheries_site.backups.services import back_up
from fisheries_site.findings import Refused


class Command(BaseCommand):
    help = "Write everything stored to one file. People can go on working meanwhile."
    requires_system_checks: Any = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="such as fisheries.zip")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            manifest = back_up(file, partial(self.stderr.write, style_func=str))
        except Refused as refusal:
            raise CommandError(str(refusal)) from refusal
        self.stdout.write(f"Backed up {manifest.rows:,} rows to {file}")
