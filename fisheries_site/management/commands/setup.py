from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, call_command

from fisheries_site import installation
from fisheries_site.accounts.services import create_first_administrator
from fisheries_site.backups.services import keeping_next_ids

UNUSED_STATIC = ["rest_framework", "redoc", "*.js.map"]


def collect_static_files() -> None:
    call_command("collectstatic", verbosity=0, interactive=False, ignore=UNUSED_STATIC)


class Command(BaseCommand):
    help = (
        "Create the data folder, secret key, tables, static files, reference data and the user "
        "admin. Safe to repeat."
    )
    requires_system_checks: Any = []
    password: str | None = None

    def handle(self, *args: Any, **options: Any) -> None:
        self.stderr.write(f"Setting up {settings.DATA_DIR}", style_func=str)
        installation.create_data_folder()
        with keeping_next_ids():
            call_command("migrate", verbosity=0, interactive=False)
        installation.load_reference_data()
        installation.finish_upgrade(lambda _, message: self.stderr.write(message, style_func=str))
        collect_static_files()
        self.password = create_first_administrator()
        if self.password:
            self.stdout.write(f"Created the user admin with the password {self.password}")
            self.stdout.write("Keep it safe: it cannot be shown again.")
            self.stdout.flush()
