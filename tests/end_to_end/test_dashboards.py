"""The dashboards and the map in Chromium."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.data import TRENT_COUNTS, TRENT_SITES, real_file

pytestmark = pytest.mark.sqlite_only
MARKUP = "<img src=x onerror=alert(1)>"


def assert_accessible(page, path):
    assert page.goto(path).status == 200, path
    if page.locator("#map").count():
        expect(page.locator("#map-status")).to_contain_text("on the map")
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"], (
        path
    )
    faults = Axe().run(page).response["violations"]
    assert [(fault["id"], fault["nodes"][0]["html"]) for fault in faults] == [], path


def test_every_kind_of_page_is_accessible_and_fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 800})
    views = "?river=2 ?site=8 ?year=1950 groups/ map/ attention/ grid/?river=2 report/?river=2"
    others = "/ /search/?q=heron /sources/ /schemes/for/group-1/ /groups/1/edit/ /surveys/300/"
    for path in [*(f"/dashboard/{view}" for view in views.split()), *others.split()]:
        assert_accessible(page, path)


def test_the_filter_shows_the_age_class_of_its_fish(page):
    page.goto("/dashboard/")
    fish = page.get_by_label("Fish", exact=True)
    fish.select_option(label="Atlantic salmon >0+")
    needed_px = fish.evaluate("""select => {
        const alone = select.parentNode.appendChild(select.cloneNode());
        alone.append(select.selectedOptions[0].cloneNode(true));
        alone.style.cssText = "position: fixed; width: max-content";
        const width = alone.offsetWidth;
        alone.remove();
        return width;
    }""")
    for width in (360, 800, 1240):
        page.set_viewport_size({"width": width, "height": 800})
        assert fish.bounding_box()["width"] >= needed_px, width


def test_a_rivers_report_prints_on_a_few_pages(page):
    page.goto("/dashboard/report/?river=4")
    assert int(re.search(rb"/Count (\d+)", page.pdf(format="A4"))[1]) <= 3


def test_the_trent_goes_from_its_files_to_graded_sites_on_the_map(page, server):
    server.run("import_surveys", real_file(TRENT_SITES), real_file(TRENT_COUNTS))
    page.goto("/dashboard/")
    for role, name in [
        ("link", "Derive a scheme"),
        ("button", "Derive by density"),
        ("button", "Publish and regrade"),
        ("link", "See the map"),
    ]:
        page.get_by_role(role, name=name).click()
    expect(page.locator("#map-status")).to_contain_text("74 sites on the map")
    expect(page.get_by_text("They are not the national ones")).to_be_visible()
    expect(page.locator("#sites .grade").first).to_be_visible()


def test_a_popup_gives_a_sites_figures_and_keeps_markup_as_text(page):
    page.goto("/account/")
    headers = {"X-CSRFToken": page.locator("[name=csrfmiddlewaretoken]").first.input_value()}
    page.request.patch("/api/v1/sites/1/", data={"name": MARKUP}, headers=headers)
    page.goto("/dashboard/map/?site=1")
    expect(page.locator("#map-status")).to_contain_text("1 site on the map")
    page.locator("#map").click()  # its middle, where a lone site is
    expect(page.locator(".leaflet-popup-content a")).to_have_text(MARKUP)
    expect(page.locator(".leaflet-popup-content")).to_contain_text(
        re.compile(r"Grade [A-F].*fish per 100")
    )
