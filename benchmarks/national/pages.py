"""Each kind of page, one request at a time, beside the health route. Each round saves a survey."""

import random
import time
from pathlib import Path
from urllib.parse import quote

from playwright.sync_api import sync_playwright

from benchmarks.national.clients import Person, percentiles
from benchmarks.national.running import say, vacuum, web_server
from classification.subjects import Subjects
from fisheries_site.accounts.models import Region
from surveys.models import River, Site, Survey
from tests.support.programs import find

ROUNDS, WARMING_ROUNDS = 40, 2
ZOOM = """async () => {
  const start = performance.now();
  document.querySelector(".leaflet-control-zoom-in").click();
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
  return performance.now() - start;
}"""
IS_DRAWN = "() => document.getElementById('map-status').textContent.includes('on the map')"
HOME = "A manager’s home"
FILTERS = ["", "", "year_from=2016", "year_to=2020", "method=electric+fishing"]


def _time_the_map(person: Person) -> None:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=find("chromium")).new_page(
            base_url=person.url
        )
        key = person.session.cookies.get("sessionid") or ""
        page.context.add_cookies([{"name": "sessionid", "value": key, "url": person.url}])
        for _ in range(WARMING_ROUNDS + 10):
            start = time.perf_counter()
            page.goto("/dashboard/map/")
            page.wait_for_function(IS_DRAWN)
            person.times_ms["The map in Chromium, until drawn"].append(
                1000 * (time.perf_counter() - start)
            )
            person.times_ms["Zooming it"].append(page.evaluate(ZOOM))


def measure(folder: Path, share: float) -> None:
    chance, codes = random.Random(1), list(Subjects().by_code())
    ids = {
        model: list(model.objects.values_list("pk", flat=True))
        for model in (Region, River, Site, Survey)
    }
    vacuum()
    with web_server() as url:
        manager, officer = Person(url, "manager"), Person(url, "officer")
        for _ in range(WARMING_ROUNDS + ROUNDS):
            region, river, site, survey = (chance.choice(own) for own in ids.values())
            query = f"?group={quote(chance.choice(codes))}&{chance.choice(FILTERS)}"
            for title, path in {
                "Baseline, /health/": "/health/",
                HOME: "/",
                "The nation’s dashboard": f"/dashboard/{query}",
                "A region’s": f"/dashboard/{query}&region={region}",
                "A river’s grid": f"/dashboard/grid/{query}&river={river}",
                "The nation’s map": f"/dashboard/map/{query}",
                "Its points": f"/dashboard/map.json{query}",
                "Needs attention": f"/dashboard/attention/{query}",
                "A region’s report": f"/dashboard/report/?region={region}",
                "The list of sites": f"/sites/?page={chance.randint(1, 20)}",
                "The list of surveys": f"/surveys/?page={chance.randint(1, 20)}",
                "Search": f"/search/?q=site+{site}",
                "A site": f"/sites/{site}/",
                "A survey": f"/surveys/{survey}/",
            }.items():
                manager.ask(title, path)
            officer.save_survey(site, f"Timed {random.random()}")
        _time_the_map(manager)
    say(f"The first home page after a start: {manager.times_ms[HOME][0]:.0f} ms")
    for title, times_ms in (manager.times_ms | officer.times_ms).items():
        say(f"{title}: {percentiles(times_ms[WARMING_ROUNDS:])}")
    if errors := manager.errors + officer.errors:
        raise SystemExit(f"Errors: {errors}")
