"""The `fisheries` command, which is also `manage.py`."""

import os
import sys

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import OperationalError


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fisheries_site.settings")
    try:
        execute_from_command_line(["fisheries", *sys.argv[1:]])
    except (ImproperlyConfigured, OperationalError, OSError) as error:
        if "--traceback" in sys.argv:
            raise
        subject = "The database cannot be used" if isinstance(error, OperationalError) else "Error"
        sys.exit(f"{subject}: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
