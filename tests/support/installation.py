"""A real installation, driven through the `fisheries` command in processes of its own.

On SQLite it has the filesystem broker. On PostgreSQL it has a database and a Redis of its own.
"""

import inspect
import os
import re
import secrets
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import redis

from tests.support.programs import free_port, wait_until

COMMAND = os.environ.get("TEST_COMMAND") or str(Path(sys.executable).with_name("fisheries"))
POSTGRES = os.environ.get("TEST_DATABASE_URL", "")
OURS = ("FISHERIES_", "DJANGO_", "CELERY_", "DATABASE_URL", "PYTHON")


class Installation:
    def __init__(self, folder, command=COMMAND, **settings):
        self.folder, self.data, self.command = folder, folder / "data", command
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(OURS)}
        self.env |= {"FISHERIES_DATA_DIR": str(self.data), **settings}
        self.url = self.password = self.redis = None

    def run(self, *arguments, status=0):
        done = subprocess.run(
            [self.command, *map(str, arguments)],
            env=self.env,
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    def call(self, function, *arguments):
        """Run a function in the installation's own Python, and give what it prints."""
        module = f"__import__('runpy').run_path({inspect.getfile(function)!r})"
        code = f"{module}[{function.__name__!r}](*{arguments!r})"
        return self.run("shell", "--no-imports", "--command", code).stdout

    @contextmanager
    def serving(self, *options):
        port, self.log = free_port(), self.folder / "serve.log"
        with self.log.open("w") as log:
            process = subprocess.Popen(
                [self.command, "serve", "--port", str(port), *options],
                env=self.env,
                cwd=self.folder,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        try:
            wait_until(lambda: "Log in as" in self.log.read_text() or process.poll() is not None)
            printed = self.log.read_text()
            self.url = f"http://127.0.0.1:{port}"
            assert f"running at {self.url}/" in printed
            if match := re.search(r"with the password (\w+)", printed):
                self.password = match[1]
            yield self
            process.terminate()
            assert process.wait(60) == 0, self.log.read_text()
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


@contextmanager
def new_installation(folder):
    if not POSTGRES:
        yield Installation(folder)
        return
    with new_database(POSTGRES) as database_url, _redis(folder) as (broker_url, client):
        installation = Installation(folder, DATABASE_URL=database_url, CELERY_BROKER_URL=broker_url)
        installation.redis = client
        yield installation


@contextmanager
def new_database(server):
    name = f"test_fisheries_{secrets.token_hex(6)}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def _redis(folder):
    port = free_port()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with (
        subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process,
        redis.Redis("127.0.0.1", port) as client,
    ):

        def answers():
            with suppress(redis.ConnectionError):
                return client.ping()

        try:
            wait_until(answers)
            yield f"redis://127.0.0.1:{port}/0", client
        finally:
            process.terminate()
