import re

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.browsing import Link, log_in
from tests.support.installation import new_installation
from tests.support.programs import find

expect.set_options(timeout=60_000)
# What the browser logs when a test cuts the link, ends the log-in or queues a faulty sheet.
EXPECTED = r"net::ERR_|status of (401|409|422)"


@pytest.fixture
def installation(tmp_path):
    with new_installation(tmp_path) as new:
        yield new


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """What `make run` starts."""
    with new_installation(tmp_path_factory.mktemp("server")) as new, new.serving("--demo"):
        yield new
        assert "Traceback" not in new.log.read_text()


@pytest.fixture(scope="module")
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find("chromium"),
            args=["--disable-background-networking", "--disable-quic"],
        )
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def admins_cookies(chromium, server):
    page = chromium.new_page(base_url=server.url)
    page.goto("/")
    log_in(page, "admin", server.password)
    expect(page.get_by_role("heading", name="Sites by grade")).to_be_visible()
    yield page.context.cookies()
    page.close()


@pytest.fixture
def link(server):
    with Link(server.url) as link:
        yield link


@pytest.fixture
def page(chromium, admins_cookies, link):
    """Logged in as admin. A script error, a blocked resource or a missing file fails the test."""
    context, faults = chromium.new_context(base_url=link.url), []
    page = context.new_page()
    context.on("console", lambda message: message.type == "error" and faults.append(message.text))
    context.on("weberror", lambda error: faults.append(str(error.error)))
    context.add_cookies(admins_cookies)
    yield page
    context.close()
    assert [fault for fault in faults if not re.search(EXPECTED, fault)] == []
