"""How soon an upload of 15,000 rows returns, beside one of a single row.

Run: python -m benchmarks.upload
"""

import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from tests.support.browsing import log_in
from tests.support.installation import new_installation
from tests.support.programs import find

HEADER = "site,date,area_m2,species,pass_1,pass_2,pass_3\n"
SPECIES = ("Roach", "Dace", "Chub", "Trout 0+", "Trout >0+")


def measure(page: Page, rows: int) -> str:
    lines = (
        f"Site {n // 50},14/8/{2000 + n // 5 % 10},200,{SPECIES[n % 5]},{20 + n % 37},9,4\n"
        for n in range(rows)
    )
    content = (HEADER + "".join(lines)).encode()
    page.goto("/imports/")
    page.set_input_files(
        "#id_uploads", {"name": "a.csv", "mimeType": "text/csv", "buffer": content}
    )
    times = [time.perf_counter()]
    with page.expect_response(lambda reply: reply.request.method == "POST"):
        page.get_by_role("button", name="Check the files").click()
    times.append(time.perf_counter())
    page.get_by_role("button", name="Import", exact=True).click()
    times.append(time.perf_counter())
    page.get_by_role("heading", name="Import finished").wait_for()
    returned, previewed = (moment - times[0] for moment in times[1:])
    return (
        f"returns in {returned:.1f} s; previewed after {previewed:.0f} s; stored and graded in "
        f"{time.perf_counter() - times[2]:.0f} s more"
    )


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        new_installation(Path(folder)) as server,
        server.serving(),
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=find("chromium"))
        page = browser.new_page(base_url=server.url)
        page.set_default_timeout(600_000)
        page.goto("/")
        log_in(page, "admin", server.password)
        page.wait_for_url("/")
        for rows in (1, 15_000):
            print(f"{rows:>6,} rows: {measure(page, rows)}")


if __name__ == "__main__":
    main()
