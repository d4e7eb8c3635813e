"""The product's settings, pointed away from any real installation."""

import atexit
import os
import secrets
import shutil
import tempfile
from pathlib import Path

_scratch = Path(tempfile.mkdtemp(prefix="fisheries-tests-"))
atexit.register(shutil.rmtree, _scratch, ignore_errors=True)
(_scratch / "static").mkdir()
for _name in [name for name in os.environ if name.startswith("FISHERIES_")]:
    del os.environ[_name]
os.environ.update(
    FISHERIES_DATA_DIR=str(_scratch),
    FISHERIES_SECRET_KEY=secrets.token_urlsafe(50),
    DATABASE_URL=os.environ.get("TEST_DATABASE_URL", ""),
    CELERY_BROKER_URL="memory://",
)

from fisheries_site.settings import *  # noqa: E402, F403
from fisheries_site.settings import DATABASES, STORAGES  # noqa: E402

if "sqlite" in DATABASES["default"]["ENGINE"]:
    DATABASES["default"]["TEST"] = {"NAME": str(_scratch / "test.sqlite3")}
STORAGES["staticfiles"] = {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
