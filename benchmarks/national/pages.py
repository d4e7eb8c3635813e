"""Each kind of page, one request at a time, beside the health route. Nothing is cached."""

import random
from pathlib import Path
from urllib.parse import quote

from benchmarks.national.clients import Person, percentiles
from benchmarks.national.running import say, web_server
from classification.subjects import Subjects
from fisheries_site.accounts.models import Region
from surveys.models import River, Site, Survey

ROUNDS, WARMING_ROUNDS = 40, 2
FILTERS = ["", "", "year_from=2016", "year_to=2020", "method=electric+fishing"]


def measure(folder: Path, share: float) -> None:
    chance, codes = random.Random(1), list(Subjects().by_code())
    ids = {
        model: list(model.objects.values_list("pk", flat=True))
        for model in (Region, River, Site, Survey)
    }
    with web_server() as url:
        manager, officer = Person(url, "manager"), Person(url, "officer")
        for _ in range(WARMING_ROUNDS + ROUNDS):
            region, river, site, survey = (chance.choice(own) for own in ids.values())
            query = f"?group={quote(chance.choice(codes))}&{chance.choice(FILTERS)}"
            for title, path in {
                "Baseline, /health/": "/health/",
                "A manager’s home": "/",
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
    for title, times_ms in (manager.times_ms | officer.times_ms).items():
        say(f"{title}: {percentiles(times_ms[WARMING_ROUNDS:])}")
    if errors := manager.errors + officer.errors:
        raise SystemExit(f"Errors: {errors}")
