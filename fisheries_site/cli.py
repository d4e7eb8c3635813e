"""The `fisheries` command, which is also `manage.py`."""

import os
import sys

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import DatabaseError, OperationalError


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fisheries_site.settings")
    try:
        execute_from_command_line(["fisheries", *sys.argv[1:]])
    except (ImproperlyConfigured, OSError) as error:
        if "--traceback" in sys.argv:
            raise
        sys.exit(f"Error: {error}")
    except DatabaseError as error:
        # SQLite reports a damaged file with the base class. Other subclasses are our own bugs.
        if "--traceback" in sys.argv or type(error) not in (DatabaseError, OperationalError):
            raise
        sys.exit(f"The database cannot be used: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
