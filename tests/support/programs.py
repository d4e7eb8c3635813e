"""The programs that tests start. Run as a module, it prints the packages of any missing."""

import os
import shutil
import socket
import time
from pathlib import Path

PLACES = {
    "chromium": ["Applications/Google Chrome.app/Contents/MacOS/Google Chrome"],
    "initdb": [
        "usr/lib/postgresql/*/bin/initdb",
        "opt/homebrew/opt/postgresql*/bin/initdb",
        "usr/local/opt/postgresql*/bin/initdb",
    ],
}
PACKAGES = {"chromium": "chromium", "initdb": "postgresql", "redis-server": "redis-server"}


def find(name):
    aliases = ["google-chrome", "chromium-browser"] if name == "chromium" else []
    on_path = [path for alias in (name, *aliases) if (path := shutil.which(alias))]
    elsewhere = [path for place in PLACES.get(name, []) for path in sorted(Path("/").glob(place))]
    return next(map(Path, [*on_path, *reversed(elsewhere)]), None)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def wait_until(condition, seconds=120, pause=0.1):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Still waiting after {seconds} seconds")
        time.sleep(pause)
    return value


if __name__ == "__main__":
    supplied = ["initdb"] if os.environ.get("TEST_DATABASE_URL") else []
    print(*(PACKAGES[name] for name in PACKAGES if name not in supplied and not find(name)))
