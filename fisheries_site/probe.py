"""A container's health check, which loads no models: `python -m fisheries_site.probe [PORT]`.

With a port it asks the web server there. With none it looks for a worker's or scheduler's beat.
"""

import sys
import time
from contextlib import closing
from http.client import HTTPConnection, HTTPException

from fisheries_site.settings import HEARTBEAT_FILE, SILENT_SECONDS


def fault_of_web_server(port: int) -> str | None:
    try:
        with closing(HTTPConnection("127.0.0.1", port, timeout=15)) as connection:
            connection.request("GET", "/health/ready/")
            reply = connection.getresponse()
            return None if reply.status == 200 else f"Not ready: {reply.read(200)!r}"
    except (OSError, HTTPException) as error:
        return f"The web server did not answer: {error}"


def fault_of_worker() -> str | None:
    try:
        silence = time.time() - HEARTBEAT_FILE.stat().st_mtime
    except FileNotFoundError:
        return "No worker or scheduler has reached the database from here."
    return f"The last beat was {silence:.0f} seconds ago." if silence > SILENT_SECONDS else None


if __name__ == "__main__":
    match sys.argv[1:]:
        case []:
            sys.exit(fault_of_worker())
        case [port] if port.isdecimal():
            sys.exit(fault_of_web_server(int(port)))
        case _:
            sys.exit("Usage: python -m fisheries_site.probe [PORT]")
