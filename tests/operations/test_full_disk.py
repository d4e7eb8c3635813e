"""SQLite's disk fills. A limit on the size of the server's files stands in for it."""

import os
import re
import resource
import signal
import subprocess
from pathlib import Path

import pytest

from tests.support.installation import Installation
from tests.support.programs import free_port, wait_until
from tests.support.visiting import Visitor

pytestmark = [
    pytest.mark.sqlite_only,
    pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit"),
]


def test_a_survey_is_stored_whole_or_not_at_all(tmp_path):
    installation, port = Installation(tmp_path), free_port()
    password = re.search(r"with the password (\w+)", installation.run("setup").stdout)[1]
    (tmp_path / "first.csv").write_text("site,date,species,pass_1\nFord,2020-08-04,Roach,12\n")
    installation.run("import_surveys", "first.csv")
    command = [installation.command, "web", f"--bind=127.0.0.1:{port}", "--processes=1"]
    with subprocess.Popen(
        command, env=installation.env, stderr=subprocess.DEVNULL, start_new_session=True
    ) as server:
        try:
            children = Path(f"/proc/{server.pid}/task/{server.pid}/children")
            worker = int(wait_until(children.read_text))
            admin = Visitor(f"http://127.0.0.1:{port}", "admin", password)
            fish = [{"pass_number": 1, "length_mm": 50 + n % 99} for n in range(2000)]
            catches = [{"species": "Roach", "counts": [2000, 4], "fish": fish}]
            survey = {"site": 1, "date": "2021-08-04", "catches": catches}

            _, most = resource.prlimit(worker, resource.RLIMIT_FSIZE)
            resource.prlimit(worker, resource.RLIMIT_FSIZE, (100_000, most))
            saving = admin.post("/api/v1/surveys/", json=survey)
            assert (saving.status_code, saving.json()["error"]["code"]) == (503, "unavailable")
            upload = admin.post("/imports/", files={"uploads": ("large.csv", "x" * 200_000)})
            assert (upload.status_code, upload.headers["Retry-After"]) == (503, "30")
            assert "its disk is full" in upload.text

            resource.prlimit(worker, resource.RLIMIT_FSIZE, (most, most))
            assert [len(admin.listed(path)) for path in ("surveys/", "results/", "jobs/")] == [
                1
            ] * 3
            assert len(admin.api("surveys/", survey)["catches"][0]["fish"]) == 2000
        finally:
            os.killpg(server.pid, signal.SIGKILL)
