"""Runs a command with TEST_DATABASE_URL set, to a throwaway PostgreSQL unless it already is."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.programs import find, free_port

# PostgreSQL refuses to run as root.
OWNER = "nobody" if os.geteuid() == 0 else None


class Cluster:
    def __init__(self, folder, user):
        self.folder, self.data, self.port = folder, folder / "data", free_port()
        self.url, self.is_up = f"postgres://{user}@127.0.0.1:{self.port}/postgres", False

    def run(self, program, *arguments):
        command = [find("initdb").resolve().parent / program, "--pgdata", self.data, *arguments]
        subprocess.run(command, user=OWNER, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    def start(self):
        # Tests never commit, so autovacuum would tell the planner that full tables are empty.
        options = f"-h 127.0.0.1 -p {self.port} -k {self.folder} -c fsync=off -c autovacuum=off"
        self.run("pg_ctl", "start", "--wait", "--log", self.data / "log", "--options", options)
        self.is_up = True

    def stop(self):
        """As a crash would."""
        self.run("pg_ctl", "stop", "--mode=immediate")
        self.is_up = False


@contextmanager
def new_cluster(user="tests", password=None):
    with tempfile.TemporaryDirectory(prefix="fisheries-postgres-") as folder:
        if OWNER:
            shutil.chown(folder, OWNER)
        cluster, access = Cluster(Path(folder), user), ["--auth=trust"]
        if password:
            (cluster.folder / "password").write_text(password)
            access = ["--auth=scram-sha-256", "--pwfile=password"]
        cluster.run("initdb", f"--username={user}", *access, "--no-sync", "-EUTF8", "--locale=C")
        cluster.start()
        try:
            yield cluster
        finally:
            if cluster.is_up:
                cluster.stop()


@contextmanager
def throwaway_cluster():
    with new_cluster() as cluster:
        yield cluster.url


if __name__ == "__main__":
    if os.environ.get("TEST_DATABASE_URL"):
        sys.exit(subprocess.call(sys.argv[1:]))
    with throwaway_cluster() as url:
        sys.exit(subprocess.call(sys.argv[1:], env={**os.environ, "TEST_DATABASE_URL": url}))
