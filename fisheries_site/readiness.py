"""Whether this server can take requests, and how the services around it stand."""

from functools import cache
from typing import Any

from django.db import DatabaseError, connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from fisheries_site.jobs import presence
from fisheries_site.jobs.services import broker_answers


@cache
def _latest_migrations() -> set[tuple[str, str]]:
    return set(MigrationLoader(None).graph.leaf_nodes())


def report() -> dict[str, Any]:
    """Surveys save without the broker and workers, so those never make a server unready."""
    try:
        if not _latest_migrations() <= set(MigrationRecorder(connection).applied_migrations()):
            return {"status": "not migrated"}
        live = list(presence.processes().filter(is_live=True))
    except DatabaseError:
        return {"status": "no database"}
    return {
        "status": "ok",
        "broker": broker_answers(),
        "scheduler": any(process.is_scheduler for process in live),
        "workers": presence.workers_by_queue(live),
    }
