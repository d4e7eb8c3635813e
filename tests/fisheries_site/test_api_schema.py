"""The OpenAPI document: that it is true, and that it keeps what has been released."""

import contextlib
import json
import os
import re
import unittest
from pprint import pformat

import hypothesis
import pytest
import schemathesis
from django.core import signals
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from drf_spectacular.generators import SchemaGenerator
from hypothesis import strategies
from hypothesis.configuration import set_hypothesis_home_dir
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from estimation.calibrating.portable import as_file
from fisheries_site.accounts.services import create_token
from tests.support import released_api
from tests.support.routes import PART, every_route
from tests.support.rules import RULES
from tests.support.world import build_world, undone

# TEST_API_EXAMPLES=50 makes Schemathesis try harder, and on PostgreSQL too.
HARDER = int(os.environ.get("TEST_API_EXAMPLES", 0))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
SETTINGS = hypothesis.settings(
    max_examples=HARDER or 2,
    derandomize=True,
    database=None,
    deadline=None,
    phases=[hypothesis.Phase.generate],
    suppress_health_check=list(hypothesis.HealthCheck),
)
pytestmark = [] if HARDER else [pytest.mark.sqlite_only]


@pytest.fixture(scope="module")
def document():
    return json.loads(json.dumps(SchemaGenerator().get_schema(public=True), default=str))


@pytest.fixture
def application(db):
    """As Django's test client does, it keeps the test's connection open between requests."""
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield get_wsgi_application()
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


def real_values(world):
    """For fields and filters of these names, since chance would never name a stored row."""
    ids = {name: world[name].pk for name in ("region", "river", "site", "survey", "reach", "data")}
    words = {"species": "Trout", "fish": "Trout >0+", "period": "2020", "date": "2021-06-01"}
    return ids | words | {"into": world["empty_site"].pk, "before": "2019", "after": "2020"}


def made_real(value, real):
    if isinstance(value, list):
        return [made_real(item, real) for item in value]
    if not isinstance(value, dict):
        return value
    return {
        name: real[name]
        if type(inner) is type(real.get(name, real_values))
        else made_real(inner, real)
        for name, inner in value.items()
    }


def good_bodies(world):
    """One that succeeds for writes that chance seldom would, so that their replies are seen."""
    site = {"region": world["region"].pk, "name": "New"}
    catch = {"species": "Trout", "counts": [9, 4], "fish": [{"pass_number": 1, "length_mm": 70}]}
    survey = {"site": world["site"].pk, "date": "2021-06-01", "catches": [catch]}
    reach = {
        "region": site["region"],
        "name": "New",
        "strata": [{"name": "A", "total_sections": 2}],
    }
    stock = {"reach": world["reach"].pk, "fish": "Trout >0+", "period": "2020"}
    fish = {"species": "Trout", "age_class": ">0+"}
    return {
        "api-site-list": site,
        "api-site-bulk": {"items": [site]},
        "api-survey-list": survey,
        "api-survey-bulk": {"items": [survey]},
        "api-survey-estimator": {"estimator": "zippin", "reason": "As before"},
        "api-reach-list": reach,
        "api-assessment-stock": stock,
        "api-calibration-fit": fish | {"species": ["Trout"]},
        "api-calibration-load": as_file(world["calibration"]),
        "api-dynamics-data-list": {"species": "Trout", "river": world["river"].pk},
        "api-dynamics-fit-list": {"data": world["data"].pk},
        "api-removal": {"catches": [9, 4]},
        "api-riverside": {"catches": [9, 4]},
        "api-depletion": {"catches": [9, 4, 2], "efforts": [1, 1, 1]},
        "api-known-catchability": {"catches": [9], "capture_probability": 0.5},
        "api-probability-of-class": fish | {"catches": [9, 4], "area_m2": 200},
    }


def test_no_failure_and_no_reply_outside_the_schema(document, application, tmp_path):
    set_hypothesis_home_dir(tmp_path)
    world, schema = build_world(), schemathesis.openapi.from_dict(document)
    schema.app, admin = application, world["administrator"]
    headers = {"Authorization": f"Token {create_token(actor=admin, user=admin)}"}
    names = {PART.sub("{}", route.pattern): route.name for route in every_route()}
    real, bodies, faults, statuses = real_values(world), good_bodies(world), {}, []

    def send(case):
        with undone():
            reply = case.call(headers=headers)
        statuses.append((case.operation.label, reply.status_code))
        try:
            case.validate_response(reply, checks=CHECKS)
        except BaseExceptionGroup as failures:
            faults[case.operation.label, str(failures.exceptions[0])[:400]] = (
                case.body,
                case.query,
            )

    def explore(operation):
        name = names[re.sub(r"{\w+}", "{}", operation.path)]
        rule = RULES.get(name)
        path = {}
        if rule and "{" in operation.path:
            path = rule.parts | ({"id": world[rule.of].pk} if rule.of else {})
        if name == "api-dynamics-fit-projection":
            path["id"] = world["fit"].pk  # the other has no draws to project
        if operation.method == "get" or name in bodies:
            body = {"body": bodies[name]} if operation.method == "post" else {}
            send(operation.Case(path_parameters=path, **body))

        # Wrong bodies are slow to invent. A quick run leaves out those that POST reads as well.
        is_repeat = operation.method in ("put", "patch") or name.endswith("-bulk")
        for mode in [GenerationMode.POSITIVE] if is_repeat and not HARDER else GenerationMode:

            @SETTINGS
            @hypothesis.given(operation.as_strategy(mode), strategies.integers(0, 4))
            def probe(case, chance):
                if chance < 4:
                    case.path_parameters = (case.path_parameters or {}) | path
                    case.body, case.query = made_real(case.body, real), made_real(case.query, real)
                    (case.headers or {}).pop("If-Match", None)
                if HARDER and name in bodies and isinstance(case.body, dict):
                    # One odd value among good ones gets further than a body full of them.
                    for field, value in case.body.items():
                        send(
                            operation.Case(path_parameters=path, body=bodies[name] | {field: value})
                        )
                send(case)

            with contextlib.suppress(hypothesis.errors.Unsatisfiable, unittest.SkipTest):
                probe()

    for operation in schema.get_all_operations():
        explore(operation.ok())
    assert not faults, pformat(faults)
    answered = {label for label, status in statuses if status < 300}
    operations = {label for label, _ in statuses}
    assert len(operations) == sum(map(len, document["paths"].values()))
    # Refusals alone would show little.
    assert len(answered) > 0.7 * len(operations)


def test_every_list_in_a_request_has_a_limit(document):
    # The whole of a calibration is held to the size of its file.
    requests = document["components"]["schemas"].items()
    assert {
        f"{title}.{name}"
        for title, shape in requests
        if title.endswith("Request") and title not in ("EfficiencyRequest", "AbundanceRequest")
        for name, field in shape.get("properties", {}).items()
        if field.get("type") == "array" and "maxItems" not in field
    } == set()


def test_nothing_released_has_gone(document):
    assert released_api.breaks(released_api.read(), released_api.listing_of(document)) == []


@pytest.mark.parametrize(
    ("place", "change", "complaint"),
    [
        ("paths", {"/api/v1/rivers/": None}, "GET /api/v1/rivers/ 200: has gone"),
        ("paths /api/v1/sites/{id}/", {"delete": None}, "DELETE /api/v1/sites/{id}/ 204: has gone"),
        ("paths /api/v1/sites/ get", {"parameters": []}, "parameters: q has gone"),
        ("components schemas Pass properties", {"effort": None}, "200: passes[].effort has gone"),
        ("components schemas SiteRequest properties", {"name": None}, "request: name has gone"),
        ("components schemas SiteRequest", {"required": ["name"]}, "request: name is now required"),
    ],
)
def test_a_break_would_be_seen(document, place, change, complaint):
    holder = broken = json.loads(json.dumps(document))
    for key in place.split():
        holder = holder[key]
    for key, value in change.items():
        holder.pop(key) if value is None else holder.update({key: value})
    found = released_api.breaks(released_api.read(), released_api.listing_of(broken))
    assert any(line.endswith(complaint) for line in found), found
