"""Times the field sheet in Chromium with 5,000 fish of 25 species, beside one with 60.

Run it from the project's root, as `python -m benchmarks.large_sheet`.
"""

import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

from tests.support.browsing import log_in
from tests.support.installation import new_installation
from tests.support.programs import find

# The time from a key to the frame that shows it.
KEYSTROKES = """async name => {
    const times = [];
    box(name).closest("details")?.setAttribute("open", "");
    for (let n = 0; n < 21; n++) {
        const start = performance.now();
        changed(box(name));
        await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
        times.push(performance.now() - start);
    }
    return times;
}"""


def measure(page: Page, species: int, counts: list[int]) -> str:
    names = [row["name"] for row in page.request.get("/api/v1/species/").json()["results"]]
    fish = [
        {"pass_number": number, "length_mm": 60 + index % 40}
        for number, count in enumerate(counts, 1)
        for index in range(count)
    ]
    catches = [{"species": name, "counts": counts, "fish": fish} for name in names[:species]]
    survey = page.request.post(
        "/api/v1/surveys/",
        data={"site": species, "date": "2010-08-04", "area_m2": 500, "catches": catches},
        headers={"X-CSRFToken": page.evaluate("Device.csrfToken()")},
    ).json()

    start = time.perf_counter()
    page.goto(f"/surveys/{survey['id']}/edit/")
    opening = time.perf_counter() - start
    expect(page.locator("#survey-form[data-offline] #live table")).to_be_visible()
    in_fish, in_grid = (
        statistics.median(page.evaluate(KEYSTROKES, name)) for name in ("row1_fish1", "row1_pass1")
    )
    page.get_by_label("Anodes").fill("2")
    page.evaluate("form.querySelectorAll('#warnings input').forEach(tick => tick.checked = true)")
    start = time.perf_counter()
    page.keyboard.press("Control+Enter")
    page.get_by_text("The survey has been saved.").wait_for()
    saving = time.perf_counter() - start
    return (
        f"{species * len(fish):>5} fish: opens in {opening:.1f} s; a key takes {in_fish:.0f} ms "
        f"among the fish and {in_grid:.0f} ms in the grid; saves and shows in {saving:.1f} s"
    )


def main() -> None:
    expect.set_options(timeout=60_000)
    with (
        tempfile.TemporaryDirectory() as folder,
        new_installation(Path(folder)) as installation,
        installation.serving("--demo"),
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(
            executable_path=find("chromium"), args=["--disable-background-networking"]
        )
        page = browser.new_page(base_url=installation.url)
        page.goto("/")
        log_in(page, "admin", installation.password)
        page.get_by_role("heading", name="Sites by grade").wait_for()
        print(measure(page, 1, [36, 16, 8]))
        print(measure(page, 25, [120, 55, 25]))


if __name__ == "__main__":
    main()
