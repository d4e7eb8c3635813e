from argparse import ArgumentParser
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, call_command

from fisheries_site.backups.services import restore
from fisheries_site.findings import Refused


class Command(BaseCommand):
    help = "Put a backup in place of everything stored, and bring it up to this release."
    requires_system_checks: Any = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="made by: fisheries backup")
        parser.add_argument(
            "--replace", action="store_true", help="even if this installation holds surveys"
        )

    def handle(self, *args: Any, file: Path, replace: bool, **options: Any) -> None:
        try:
            manifest = restore(file, partial(self.stderr.write, style_func=str), replace=replace)
        except Refused as refusal:
            raise CommandError(str(refusal)) from refusal
        call_command("setup", stdout=self.stdout, stderr=self.stderr)
        self.stdout.write(f"Restored {manifest.rows:,} rows, as they stood at {manifest.made_at}")
