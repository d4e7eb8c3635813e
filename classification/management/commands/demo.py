from argparse import ArgumentParser
from typing import Any

from classification.demo.services import load_demonstration, remove_demonstration
from fisheries_site.accounts.models import User
from fisheries_site.installation import InstalledCommand


class Command(InstalledCommand):
    help = "Load the simulated demonstration region, or remove it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--remove", action="store_true", help="remove it, with anything added to it"
        )

    def handle(self, *args: Any, remove: bool, **options: Any) -> None:
        actor = User.command_line()
        if remove:
            removed = remove_demonstration(actor=actor)
            self.stdout.write("Removed the demonstration." if removed else "It was not loaded.")
        elif surveys := load_demonstration(actor=actor):
            self.stdout.write(f"Loaded the demonstration region: {surveys:,} simulated surveys.")
        else:
            self.stdout.write("The demonstration region is already loaded.")
