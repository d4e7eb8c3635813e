"""The state of this installation: what `setup` makes, and other commands rely on."""

import secrets
from collections.abc import Callable
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from fisheries_site.findings import Refused


def create_data_folder() -> None:
    settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    for name in ("queue", "control"):
        (settings.BROKER_DIR / name).mkdir(parents=True, exist_ok=True)
    if not _has_secret_key():
        settings.SECRET_KEY = secrets.token_urlsafe(50)
        settings.SECRET_KEY_FILE.touch(mode=0o600)
        settings.SECRET_KEY_FILE.write_text(settings.SECRET_KEY)


def _has_secret_key() -> bool:
    # Django raises an error on reading an empty key, so ask the settings module instead.
    from fisheries_site import settings as configured

    return bool(configured.SECRET_KEY) or settings.SECRET_KEY_FILE.is_file()


@transaction.atomic
def load_reference_data() -> None:
    """Let each app add what it ships, lowest layer first."""
    for config in reversed(list(apps.get_app_configs())):
        if hasattr(config, "load_reference_data"):
            config.load_reference_data()


def finish_upgrade(watch: Callable[[float, str], None]) -> None:
    """Let each app work out again whatever it derives, and a migration has left out of date."""
    for config in reversed(list(apps.get_app_configs())):
        if hasattr(config, "finish_upgrade"):
            config.finish_upgrade(watch)


def _is_set_up() -> bool:
    if connection.vendor == "sqlite" and not settings.DATA_DIR.is_dir():
        return False
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


class InstalledCommand(BaseCommand):
    """A command that needs an up-to-date database, and reports refusals plainly."""

    requires_system_checks: Any = []

    def execute(self, *args: Any, **options: Any) -> Any:
        if not _is_set_up():
            raise CommandError(
                f"The installation in {settings.DATA_DIR} is not set up, or is from an older "
                "release. Run: fisheries setup"
            )
        try:
            return super().execute(*args, **options)
        except Refused as refusal:
            raise CommandError(str(refusal)) from refusal

    def watch(self, fraction: float, message: str) -> None:
        self.report_progress(f"{fraction:4.0%} {message}")

    def report_progress(self, message: str) -> None:
        self.stderr.write(message, style_func=str)
