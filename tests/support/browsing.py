"""Driving Chromium, and taking its signal away."""

import select
import socket
import socketserver
import threading
from contextlib import suppress
from urllib.parse import urlsplit


def fill(page, values):
    for label, value in values.items():
        field = page.get_by_label(label, exact=True)
        if field.evaluate("element => element.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(value)


def log_in(page, username, password):
    fill(page, {"Username": username, "Password": password})
    page.get_by_role("button", name="Log in").click()


class Link(socketserver.ThreadingTCPServer):
    """Relays to the test's own server. Unlike a browser's offline mode, it cuts workers off too."""

    daemon_threads = True
    request_queue_size = 64

    def __init__(self, server_url):
        super().__init__(("127.0.0.1", 0), Relay)
        self.target_port = urlsplit(server_url).port
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        self.is_up, self.replies_to_lose = True, 0
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *details):
        self.is_up = False
        self.shutdown()
        super().__exit__(*details)


class Relay(socketserver.BaseRequestHandler):
    def handle(self):
        link, browser, lose_reply = self.server, self.request, False
        with suppress(OSError), socket.create_connection(("127.0.0.1", link.target_port)) as server:
            while link.is_up:
                for source in select.select([browser, server], [], [], 0.1)[0]:
                    data = source.recv(65536)
                    if not data or not link.is_up or (source is server and lose_reply):
                        return
                    if link.replies_to_lose and b"x-queued" in data.lower():
                        link.replies_to_lose, lose_reply = link.replies_to_lose - 1, True
                    (server if source is browser else browser).sendall(data)
