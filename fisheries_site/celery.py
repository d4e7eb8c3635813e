import os
from typing import Any

from celery import Celery
from celery.signals import setup_logging

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fisheries_site.settings")

app = Celery("fisheries")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()

if os.environ.get("FISHERIES_LOG_FORMAT") == "json":

    @setup_logging.connect
    def keep_our_logging(**details: Any) -> None:
        """Celery puts its own format in place unless this signal has a receiver."""
