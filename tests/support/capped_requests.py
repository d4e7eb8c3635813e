"""Sends enormous requests under caps on this process's memory and CPU time, and prints the ends.

Its argument is a token. The environment names the database.
"""

import json
import resource
import sys

import django
from django.test import Client

MEMORY_BYTES, CPU_SECONDS = 700_000_000, 30
GRADE = {"species": "Trout", "age_class": ">0+", "area_m2": 200}


def requests():
    """Each is a name, a route and a body."""
    grading, removal = "calculators/probability-of-class/", "calculators/removal/"
    many, rows = [0] * 290_000, [{}] * 10_000
    yield "catch", removal, {"catches": [10**12, 10**12 - 1]}
    yield "catch to grade", grading, GRADE | {"catches": [10**400]}
    yield "digits", removal, '{"catches": [%s]}' % ("9" * 1_000_000)
    yield "passes", removal, {"catches": many}
    yield "body", removal, "[%s0]" % ("0," * 10_000_000)
    yield "nesting", removal, "[" * 1_000_000 + "]" * 1_000_000
    yield "nested field", grading, '{"species": %s}' % ("[" * 500 + "]" * 500)
    yield "values", removal, {"catches": [0] * 600_000}
    yield "text", removal, {"catches": [5, 1], "method": "x" * 1_900_000}
    yield "fish", "surveys/", {"catches": [{"fish": rows}] * 29}
    yield "faults", "surveys/bulk/", {"items": [{"catches": [{"fish": rows[:2900]}]}] * 100}
    yield "sections", "reaches/", {"strata": [{"sections": [{"site": 1}] * 5000}] * 20}
    yield "sites", "dynamics/data/", {"species": "Trout", "sites": many}
    yield "largest catch", removal, {"catches": [10**6] * 20, "method": "maximum_likelihood"}
    yield "largest catch to grade", grading, GRADE | {"catches": [10**6, 10**6 - 1]}


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
    if sys.platform == "linux":  # macOS has no such cap
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    django.setup()
    client, ends = (
        Client(headers={"Authorization": f"Token {sys.argv[1]}", "Host": "localhost"}),
        {},
    )
    for name, route, body in requests():
        reply = client.post(f"/api/v1/{route}", body, "application/json")
        error = reply.json().get("error", {})
        ends[name] = [reply.status_code, error.get("message", ""), len(reply.content)]
    print(json.dumps(ends))
