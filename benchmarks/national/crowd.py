"""Twenty officers saving and five managers reading, while an import rewrites the same sites."""

import secrets
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path

from benchmarks.national.clients import Person, percentiles
from benchmarks.national.running import run, say, web_server
from classification.histories import SURVEYS
from classification.history_cache import Histories
from estimation.models import Estimate
from surveys.models import Site, Survey

OFFICERS, MANAGERS, PAUSE_SECONDS = 20, 5, 3
ROWS, SITES = 15_000, 40
PAGES = ("/", "/dashboard/", "/dashboard/map.json", "/dashboard/attention/", "/surveys/")


def _revised_counts(folder: Path, mark: str) -> Path:
    """The first surveys again, whole, with a new detail that makes each a change."""
    with (folder / "simulated_counts.csv").open(encoding="utf-8-sig") as file:
        lines = list(islice(file, ROWS))
    last = lines[-1].split(",")[7]
    text = "".join(line for line in lines if line.split(",")[7] != last)
    (path := folder / "revised.csv").write_text(text.replace("Completed", f"Revised {mark}"))
    return path


def measure(folder: Path, share: float) -> None:
    mark, is_over, sent = secrets.token_hex(4), threading.Event(), {}
    site_ids = list(Survey.objects.filter(source_id__lte=SITES).values_list("site", flat=True))

    def work(person: Person, is_officer: bool) -> None:
        while not is_over.is_set():
            if is_officer:
                reference = f"{mark} {secrets.token_hex(6)}"
                sent[reference] = person.save_survey(person.random.choice(site_ids), reference)
            else:
                person.ask("Reading", person.random.choice(PAGES))
            time.sleep(person.random.uniform(0, 2 * PAUSE_SECONDS))

    with web_server() as url, ThreadPoolExecutor(OFFICERS + MANAGERS) as pool:
        people = [
            Person(url, "officer" if n < OFFICERS else "manager", n)
            for n in range(OFFICERS + MANAGERS)
        ]
        working = [pool.submit(work, person, n < OFFICERS) for n, person in enumerate(people)]
        try:
            cost = run("import_surveys", _revised_counts(folder, mark))
        finally:
            is_over.set()
        for one in working:
            one.result()
    saved = Estimate.objects.filter(
        survey__survey_ref__startswith=mark, species__name="Brown trout", age_class=">0+"
    )
    stored = dict(saved.values_list("survey__survey_ref", "catches"))
    lost = sum(stored.get(reference) != catches for reference, catches in sent.items())
    unshown = Survey.objects.count() - len(Histories(Site.objects.all())[SURVEYS])
    errors = [error for person in people for error in person.errors]
    say(f"During an import of {cost.seconds:.0f} s: {len(errors)} errors {errors[:5] or ''}")
    say(f"  {len(sent):,} surveys sent, {lost} lost, and {unshown} missing from the dashboards")
    for title in ("Saving a survey", "Reading"):
        times_ms = [ms for person in people for ms in person.times_ms[title]]
        say(f"  {title}, {len(times_ms):,} times: {percentiles(times_ms)}")
