import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.installation import new_installation
from tests.support.programs import find

expect.set_options(timeout=60_000)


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


@pytest.fixture
def page(chromium, server):
    """Logged in as admin. A script error, a blocked resource or a missing file fails the test."""
    page, faults = chromium.new_page(base_url=server.url), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.goto("/")
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password").fill(server.password)
    page.get_by_role("button", name="Log in").click()
    expect(page.get_by_role("heading", name="Sites by grade")).to_be_visible()
    yield page
    page.close()
    assert faults == []
