"""docker-compose.yml, run as processes: its own commands, settings and health checks.

Each service has a folder of its own. Only addresses change, to free ports on this machine.
PostgreSQL is a new cluster with the user, password and database that the image would make.
"""

import json
import os
import re
import secrets
import shlex
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import yaml

from tests.support.installation import Installation
from tests.support.programs import find, free_port, wait_until
from tests.support.with_postgres import new_cluster

ROOT = Path(__file__).parents[2]
TEXT = (ROOT / "docker-compose.yml").read_text()
VARIABLE = re.compile(r"\$\{(\w+):([?-])([^}]*)\}")
SECRETS = ("FISHERIES_SECRET_KEY", "POSTGRES_PASSWORD", "REDIS_PASSWORD")
PATH = [Path(sys.executable).parent, find("initdb").resolve().parent, os.environ["PATH"]]


def services_given(dotenv):
    def value(match):
        return dotenv[match[1]] if match[2] == "?" else dotenv.get(match[1], match[3])

    return yaml.safe_load(VARIABLE.sub(value, TEXT))["services"]


class Deployment:
    def __init__(self, folder, dotenv, cluster):
        self.folder, self.dotenv, self.cluster = folder, dotenv, cluster
        self.services, self.processes = services_given(dotenv), {}
        self.ports = {"5432": cluster.port, "6379": free_port(), "8000": free_port()}
        self.url = f"http://127.0.0.1:{self.ports['8000']}"
        self.secrets = [dotenv[name] for name in SECRETS]
        for name in self.services:
            (folder / name).mkdir()

    def _local(self, text):
        text = re.sub(r"0\.0\.0\.0|(?<=@)(postgres|redis)(?=:)", "127.0.0.1", text)
        return re.sub(r"\b(5432|6379|8000)\b", lambda match: str(self.ports[match[0]]), text)

    def environment(self, name):
        service = self.services[name]
        given = (self.dotenv if "env_file" in service else {}) | service["environment"]
        settings = {key: self._local(str(value)) for key, value in given.items()}
        path = os.pathsep.join(map(str, PATH))
        return Installation(self.folder / name, PATH=path, **settings).env

    def _launch(self, name, command, **options):
        words = shlex.split(command) if isinstance(command, str) else command
        return subprocess.Popen(
            [self._local(word) for word in words],
            env=self.environment(name),
            cwd=self.folder / name,
            **options,
        )

    def start(self, name):
        with (self.folder / f"{name}.log").open("a") as log:
            self.processes[name] = self._launch(
                name, self.services[name]["command"], stdout=log, stderr=log, start_new_session=True
            )

    def kill(self, name):
        process = self.processes.pop(name)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def is_healthy(self, name):
        kind, *command = self.services[name]["healthcheck"]["test"]
        assert kind == "CMD"
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return self._launch(name, command, **quiet).wait() == 0

    def wait_for(self, name):
        def healthy():
            assert name == "postgres" or self.processes[name].poll() is None, self.log(name)
            return self.is_healthy(name)

        wait_until(healthy, pause=0.5)

    def up(self, name):
        """Start a service after those that it depends on."""
        if name == "postgres" or name in self.processes:
            return
        for other, need in self.services[name].get("depends_on", {}).items():
            self.up(other)
            if need["condition"] == "service_healthy":
                self.wait_for(other)
            else:
                assert self.processes[other].wait(120) == 0, self.log(other)
        self.start(name)

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def log_lines(self, name):
        return [json.loads(line) for line in self.log(name).splitlines() if line.startswith("{")]

    def connect(self, **options):
        settings = self.environment("web")
        return psycopg.connect(settings["DATABASE_URL"], password=settings["PGPASSWORD"], **options)

    def query(self, sql, *values):
        with self.connect(autocommit=True) as connection:
            return connection.execute(sql, values or None).fetchall()


@contextmanager
def deployed(folder, **settings):
    dotenv = {name: secrets.token_hex(32) for name in SECRETS} | settings
    image = services_given(dotenv)["postgres"]["environment"]
    with new_cluster(image["POSTGRES_USER"], image["POSTGRES_PASSWORD"]) as cluster:
        password = image["POSTGRES_PASSWORD"]
        with psycopg.connect(cluster.url, password=password, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {image['POSTGRES_DB']}")
        deployment = Deployment(folder, dotenv, cluster)
        try:
            for name in deployment.services:
                deployment.up(name)
            for name, service in deployment.services.items():
                if "healthcheck" in service:
                    deployment.wait_for(name)
            yield deployment
        finally:
            for name in list(deployment.processes):
                deployment.kill(name)
