import os
import sys
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError
from django.db import connections

from fisheries_site.installation import InstalledCommand
from fisheries_site.management.commands.serve import web_server
from fisheries_site.management.commands.setup import collect_static_files


class Command(InstalledCommand):
    help = "Run the web server alone, on a database that is set up already."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("--bind", default="127.0.0.1:8000", metavar="HOST:PORT", help="default: %(default)s")
        add("--processes", type=int, default=2, metavar="N", help="of 4 threads; default: 2")

    def handle(self, *args: Any, bind: str, processes: int, **options: Any) -> None:
        if processes < 1:
            raise CommandError("There must be at least one process.")
        try:
            _ = settings.SECRET_KEY
        except ImproperlyConfigured as error:
            raise CommandError("Set FISHERIES_SECRET_KEY, the same for every server.") from error
        # This machine may never have run `setup`.
        settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        collect_static_files()
        connections.close_all()
        arguments = web_server(bind, processes, stop_seconds=25)
        os.execv(sys.executable, [sys.executable, "-P", "-m", *arguments])
