"""Runs a command with TEST_DATABASE_URL set, to a throwaway PostgreSQL unless it already is."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.programs import find, free_port


@contextmanager
def throwaway_cluster():
    programs, port = find("initdb").resolve().parent, free_port()
    with tempfile.TemporaryDirectory(prefix="fisheries-postgres-") as folder:
        # PostgreSQL refuses to run as root.
        owner = "nobody" if os.geteuid() == 0 else None
        if owner:
            shutil.chown(folder, owner)
        data = Path(folder) / "data"

        def run(program, *arguments):
            command = [programs / program, "--pgdata", data, *arguments]
            subprocess.run(command, user=owner, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        run("initdb", "--username=tests", "--auth=trust", "--no-sync", "-E", "UTF8", "--locale=C")
        # Tests never commit, so autovacuum would tell the planner that full tables are empty.
        options = f"-h 127.0.0.1 -p {port} -k {folder} -c fsync=off -c autovacuum=off"
        run("pg_ctl", "start", "--wait", "--log", data / "log", "--options", options)
        try:
            yield f"postgres://tests@127.0.0.1:{port}/postgres"
        finally:
            run("pg_ctl", "stop", "--mode=immediate")


if __name__ == "__main__":
    if os.environ.get("TEST_DATABASE_URL"):
        sys.exit(subprocess.call(sys.argv[1:]))
    with throwaway_cluster() as url:
        sys.exit(subprocess.call(sys.argv[1:], env={**os.environ, "TEST_DATABASE_URL": url}))
