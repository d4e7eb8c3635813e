import io
import signal
import socket
import subprocess
import sys
import time
from argparse import ArgumentParser
from http.client import HTTPConnection
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.db import connections

from fisheries_site.management.commands import setup

HOST = "127.0.0.1"
START_SECONDS = 120
STOP_SECONDS = 8


class Command(BaseCommand):
    help = "Set up, then run the web server and the workers until Ctrl-C."
    requires_system_checks: Any = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default: 8000")
        parser.add_argument(
            "--demo", action="store_true", help="load the demonstration region on the first start"
        )

    def handle(self, *args: Any, port: int, demo: bool, **options: Any) -> None:
        _require_free(port)
        installer = setup.Command()
        # The password is printed last instead, where it will be seen.
        call_command(installer, stdout=io.StringIO())
        log_in = (
            f"Log in as admin with the password {installer.password}\n"
            "Keep it safe: it cannot be shown again."
            if installer.password
            else "Log in as admin. To set a new password, run: fisheries changepassword admin"
        )
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        signal.signal(signal.SIGHUP, signal.default_int_handler)
        processes: dict[str, subprocess.Popen[bytes]] = {}
        banner = "Fisheries did not start."
        try:
            try:
                self._start(processes, port, demo)
                banner = f"Fisheries is running at http://{HOST}:{port}/ (Ctrl-C stops it)"
            finally:
                self.stdout.write(f"\n{banner}\n{log_in}")
                self.stdout.flush()
            self._supervise(processes, port)
        except KeyboardInterrupt:
            self.stderr.write("Stopping", style_func=str)
        finally:
            _stop(processes)

    def _start(self, processes: dict[str, subprocess.Popen[bytes]], port: int, demo: bool) -> None:
        started_before = settings.DATA_DIR / "started"
        if demo and not started_before.exists():
            call_command("demo")
        started_before.touch()
        connections.close_all()
        for name, arguments in _programs(port).items():
            processes[name] = _launch(arguments)
        deadline = time.monotonic() + START_SECONDS
        while not _answers(port):
            _require_running(processes)
            if time.monotonic() > deadline:
                raise CommandError(f"The web server did not answer in {START_SECONDS} seconds.")
            time.sleep(0.2)

    def _supervise(self, processes: dict[str, subprocess.Popen[bytes]], port: int) -> None:
        """Start a dead worker again, so that one bad job does not take the pages down."""
        while True:
            time.sleep(1)
            for name, process in processes.items():
                if name.endswith("worker") and process.poll() is not None:
                    self.stderr.write(f"The {name} stopped. Starting another.")
                    processes[name] = _launch(_programs(port)[name])
            _require_running(processes)


def _launch(arguments: list[str]) -> subprocess.Popen[bytes]:
    return subprocess.Popen([sys.executable, "-P", "-m", *arguments])


def web_server(bind: str, processes: int, stop_seconds: int) -> list[str]:
    return [
        "gunicorn",
        "fisheries_site.wsgi",
        f"--bind={bind}",
        f"--workers={processes}",
        "--threads=4",
        "--preload",
        f"--graceful-timeout={stop_seconds}",
        "--log-level=warning",
        "--no-control-socket",
    ]


def _programs(port: int) -> dict[str, list[str]]:
    celery = ["celery", "--quiet", "--skip-checks", "--app=fisheries_site.celery"]
    worker = [*celery, "worker", "--pool=solo", "--loglevel=warning"]
    return {
        "web server": web_server(f"{HOST}:{port}", processes=2, stop_seconds=5),
        "worker": worker,
        "dynamics worker": [*worker, f"--queues={settings.DYNAMICS_QUEUE}"],
        "scheduler": [*celery, "beat", "--scheduler=celery.beat.Scheduler", "--loglevel=warning"],
    }


def _require_free(port: int) -> None:
    if not 1 <= port <= 65535:
        raise CommandError("The port must be from 1 to 65535.")
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        raise CommandError(
            f"Port {port} cannot be used: {error.strerror}. Choose another with --port."
        ) from error


def _answers(port: int) -> bool:
    connection = HTTPConnection(HOST, port, timeout=5)
    try:
        connection.request("GET", "/health/")
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()


def _require_running(processes: dict[str, subprocess.Popen[bytes]]) -> None:
    for name, process in processes.items():
        if process.poll() is not None:
            raise CommandError(f"The {name} stopped, with exit status {process.returncode}.")


def _stop(processes: dict[str, subprocess.Popen[bytes]]) -> None:
    for process in processes.values():
        process.terminate()
    for process in processes.values():
        try:
            process.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            # A job cut short here is picked up again at the next start.
            process.kill()
            process.wait()
