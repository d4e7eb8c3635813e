"""A small simulated nation. On PostgreSQL its batches are shared among processes."""

import pytest

from benchmarks.nation import write_nation
from tests.support.installation import POSTGRES
from tests.support.reading import rows_of


@pytest.mark.skipif(not POSTGRES, reason="SQLite imports in one process")
def test_a_simulated_nation_imports_whole_and_regrades_to_the_same(installation):
    files = write_nation(installation.folder, 0.0275)
    installation.run("setup")
    done = installation.run("import_surveys", files.sites, files.counts)
    assert "459 sites (459 new), 2,090 surveys (2,090 new)" in done.stdout
    given = {
        (row["SURVEY_ID"], " ".join(filter(None, (row[f"RUN{n}"] for n in (1, 2, 3)))))
        for row in rows_of(files.counts.read_text("utf-8-sig"))
    }
    results = rows_of(installation.run("export_results").stdout)
    assert {(r["source_id"], r["catches"]) for r in results if r["implied_zero"] == "no"} == given
    installation.run("rebuild_results")
    assert rows_of(installation.run("export_results").stdout) == results
