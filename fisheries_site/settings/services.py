"""The database, the broker and the log."""

from typing import Any

from celery.schedules import crontab
from django.core.exceptions import ImproperlyConfigured

from fisheries_site.settings.folders import DATA_DIR, env

_database: dict[str, Any] = (
    env.db()
    if env.str("DATABASE_URL", "")
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": str(DATA_DIR / "fisheries.sqlite3")}
)
if "sqlite" in _database["ENGINE"]:
    # IMMEDIATE makes a writer wait its turn at the start, instead of failing halfway.
    _database["OPTIONS"] = {
        "init_command": "PRAGMA journal_mode=WAL",
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
    }
else:
    _database = {"CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True, **_database}
    # The keepalives notice within a minute a server that has gone without closing its sockets.
    _patience = {"connect_timeout": 5, "keepalives_idle": 20, "keepalives_interval": 4}
    _database["OPTIONS"] = _patience | _database.get("OPTIONS", {})
DATABASES = {"default": _database}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

try:
    HEARTBEAT_SECONDS = float(env.str("FISHERIES_HEARTBEAT_SECONDS", "") or 10)
except ValueError:
    HEARTBEAT_SECONDS = 0
if not 0.1 <= HEARTBEAT_SECONDS <= 3600:
    raise ImproperlyConfigured("FISHERIES_HEARTBEAT_SECONDS must be a number from 0.1 to 3600.")
SILENT_SECONDS = 9 * HEARTBEAT_SECONDS
HEARTBEAT_FILE = DATA_DIR / "heartbeat"

BROKER_DIR = DATA_DIR / "broker"
CELERY_BROKER_URL = env.str("CELERY_BROKER_URL", "") or "filesystem://localhost"
if CELERY_BROKER_URL.startswith("filesystem:"):
    CELERY_BROKER_TRANSPORT = "fisheries_site.broker:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(BROKER_DIR / "queue"),
        "data_folder_out": str(BROKER_DIR / "queue"),
        "control_folder": str(BROKER_DIR / "control"),
        "polling_interval": 0.1,
    }
else:
    CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 3, "socket_timeout": 5}
CELERY_TASK_DEFAULT_QUEUE = "fisheries"
DYNAMICS_QUEUE = "dynamics"
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BEAT_SCHEDULE = {
    "sweep": {"task": "jobs.sweep", "schedule": 6 * HEARTBEAT_SECONDS},
    "refit": {"task": "calibrations.propose_refits", "schedule": crontab(minute=0, hour=3)},
}

_log_format = env.str("FISHERIES_LOG_FORMAT", "") or "plain"
if _log_format not in ("plain", "json"):
    raise ImproperlyConfigured("FISHERIES_LOG_FORMAT must be plain or json.")
LOGGING: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"ours": {"()": f"fisheries_site.logs.{_log_format.title()}"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "ours"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django.request": {"level": "ERROR"}},
}
if _log_format == "json":
    LOGGING["loggers"] |= {
        "fisheries_site": {"level": "INFO"},  # a line for each request, and each step of a job
        "gunicorn.error": {"handlers": [], "propagate": True},
    }
