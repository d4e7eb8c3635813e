"""The `fisheries` command, run as a user runs it, from a folder outside the checkout."""

import json
import re
import socket
import stat
import subprocess
import time
from http.client import HTTPConnection

import pytest

from tests.support.installation import COMMAND, Installation
from tests.support.reading import rows_of
from tests.support.workbooks import xlsx

SHEET = "site,date,area_m2,species,age_class,pass_1,pass_2,pass_3\n"


def get(installation, path, token=None):
    connection = HTTPConnection(installation.url.removeprefix("http://"), timeout=30)
    try:
        headers = {"Authorization": f"Token {token}"} if token else {}
        connection.request("GET", path, headers=headers)
        reply = connection.getresponse()
        return reply.status, reply.read().decode()
    finally:
        connection.close()


def test_from_setup_to_export_with_no_server(installation):
    assert "Run: fisheries setup" in installation.run("export_results", status=1).stderr
    assert "with the password" in installation.run("setup").stdout
    key_file = installation.data / "secret_key"
    key = key_file.read_text()
    assert stat.S_IMODE(key_file.stat().st_mode) == 0o600
    assert "password" not in installation.run("setup").stdout
    assert key_file.read_text() == key

    (installation.folder / "bad.csv").write_text(SHEET + "Ford,2020-08-04,200,Trout,Parr,x,1,1\n")
    failed = installation.run("import_surveys", "bad.csv", status=1)
    assert "bad.csv, row 2, column pass_1: “x” is not a number." in failed.stderr
    assert failed.stdout == ""

    sheet, row = (
        installation.folder / "good.xlsx",
        "Pont Tŷ Gwyn,2020-08-04,200,Trout,Parr,38,26,12",
    )
    sheet.write_bytes(xlsx({"Data": [SHEET.strip().split(","), row.split(",")]}))
    installation.run("import_surveys", sheet, "--region", "Wales")
    (row,) = rows_of(installation.run("export_results").stdout)
    assert (row["region"], row["site"], row["estimate"]) == ("Wales", "Pont Tŷ Gwyn", "91")


def test_an_import_killed_halfway_is_finished_by_running_it_again(installation):
    installation.run("setup")
    rows = (f"Site {n // 2},2020-08-0{1 + n % 2},200,Roach,,9,4,1\n" for n in range(900))
    (installation.folder / "many.csv").write_text(SHEET + "".join(rows))
    with subprocess.Popen(
        [COMMAND, "import_surveys", "many.csv"],
        env=installation.env,
        cwd=installation.folder,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        next(line for line in process.stderr if "graded 400 of 900" in line)
        time.sleep(0.4)  # into the next batch
        process.kill()
    again = installation.run("import_surveys", "many.csv").stdout
    assert re.search(r"900 surveys \((500 new, 400|100 new, 800) unchanged\)", again), again
    results = rows_of(installation.run("export_results").stdout)
    assert [row["catches"] for row in results] == ["9 4 1"] * 900


@pytest.mark.sqlite_only
def test_serve_loads_the_demonstration_on_the_first_start_only(installation):
    with installation.serving("--demo"):
        token = installation.run("create_token", "admin").stdout.removesuffix("\n")
        assert get(installation, "/api/v1/regions/")[0] == 401
        _, body = get(installation, "/api/v1/regions/", token)
        assert [region["simulated"] for region in json.loads(body)["results"]] == [True]
        status, body = get(installation, "/no-such-page/")
        assert (status, "URLconf" in body) == (404, False), "debug mode is on"
        installation.run("demo", "--remove")
    with installation.serving("--demo"):
        assert "changepassword admin" in installation.log.read_text()
        assert json.loads(get(installation, "/api/v1/regions/", token)[1])["results"] == []


def test_serve_names_a_port_that_is_taken(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        failed = Installation(tmp_path).run("serve", "--port", port, status=1)
    assert f"Port {port} cannot be used" in failed.stderr
