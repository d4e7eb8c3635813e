"""What can be read from the Dockerfile and docker-compose.yml. test_faults.py runs the latter."""

import json
import re
import shlex
import tomllib

import pytest
import yaml

from fisheries_site.jobs.presence import workers_by_queue
from tests.support.compose import ROOT, SECRETS, TEXT, VARIABLE, services_given

SERVICES = services_given(dict.fromkeys(SECRETS, "secret"))
OURS = {name: service for name, service in SERVICES.items() if "build" in service}
IMAGE = (ROOT / "Dockerfile").read_text().rpartition("\nFROM ")[2]


def test_no_secret_has_a_default():
    assert TEXT.count("$") == len(VARIABLE.findall(TEXT))
    assert {name for name, rule, _ in VARIABLE.findall(TEXT) if rule == "?"} == set(SECRETS)
    for service in SERVICES.values():
        for name, value in service["environment"].items():
            if re.search("PASSWORD|SECRET|AUTH", name):
                assert value == "secret", name
    assert not re.search("PASSWORD|SECRET", IMAGE)


def test_the_image_runs_the_web_server_and_not_as_root():
    user = re.search(r"^USER (\d+)$", IMAGE, re.MULTILINE)[1]
    assert int(user) > 0
    assert f"useradd --uid {user} " in IMAGE
    assert not any("user" in service for service in OURS.values())
    command = json.loads(re.search(r"^CMD (.*)", IMAGE, re.MULTILINE)[1])
    assert shlex.split(OURS["web"]["command"])[: len(command)] == command


def test_the_build_is_given_what_the_wheel_needs_and_no_more():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = [*wheel["packages"], *wheel["force-include"], project["project"]["readme"]]
    rules = (ROOT / ".dockerignore").read_text().splitlines()
    assert "*" in rules
    given = {rule[1:] for rule in rules if rule.startswith("!")}
    assert given == {*needed, "pyproject.toml", "constraints.txt"}


@pytest.mark.parametrize("name", sorted(SERVICES.keys() - {"setup"}))
def test_a_service_is_checked_and_restarted_and_waits_for_the_migrations(name):
    service = SERVICES[name]
    assert service["healthcheck"]["test"][0] == "CMD"
    assert service["restart"] == "unless-stopped"
    if name in OURS:
        assert service["depends_on"]["setup"] == {"condition": "service_completed_successfully"}
        assert (service["env_file"], service["environment"]["FISHERIES_API_RATE"]) == (".env", 1200)


def test_every_queue_has_a_worker():
    assert sorted(re.findall(r"--queues (\w+)", TEXT)) == list(workers_by_queue([]))


def test_volumes_are_declared_and_never_shared():
    mounts = [m.split(":") for service in SERVICES.values() for m in service.get("volumes", [])]
    assert sorted(name for name, _ in mounts) == sorted(yaml.safe_load(TEXT)["volumes"])
    assert ["database", "/var/lib/postgresql/data"] in mounts


def test_only_the_web_server_is_published_and_only_to_its_own_machine():
    ports = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert ports == {"web": ["127.0.0.1:8000:8000"]}
