"""What released versions of the API offer, as `released_api.txt`. A * marks what must be sent.

At a release, add what is new:

    fisheries spectacular --format openapi-json | python -m tests.support.released_api
"""

import json
import re
import sys
from pathlib import Path

FILE = Path(__file__).with_suffix(".txt")


def _fields(shape, document, marks, path=""):
    if "$ref" in shape:
        shape = document["components"]["schemas"][shape["$ref"].rpartition("/")[2]]
    for inner in (*shape.get("allOf", []), *shape.get("oneOf", []), *shape.get("anyOf", [])):
        yield from _fields(inner, document, marks, path)
    if "items" in shape:
        yield from _fields(shape["items"], document, marks, f"{path}[]")
    for name, inner in shape.get("properties", {}).items():
        own = f"{path}.{name}".removeprefix(".")
        yield own + "*" * (marks and name in shape.get("required", []))
        yield from _fields(inner, document, marks, own)


def listing_of(document):
    """The names in each part of each operation, under a title such as `GET /api/v1/sites/ 200`."""
    listing = {}
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            title = f"{method.upper()} {path}"
            listing[f"{title} parameters"] = {
                one["name"] + "*" * one.get("required", False)
                for one in operation.get("parameters", [])
            }
            parts = {"request": operation.get("requestBody", {}), **operation["responses"]}
            for part, described in parts.items():
                shape = described.get("content", {}).get("application/json", {}).get("schema", {})
                listing[f"{title} {part}"] = set(_fields(shape, document, part == "request"))
    return listing


def breaks(released, now):
    found = []
    for title, names in sorted(released.items()):
        if title not in now:
            found.append(f"{title}: has gone")
            continue
        before, after = ({name.rstrip("*") for name in some} for some in (names, now[title]))
        found += [f"{title}: {name} has gone" for name in sorted(before - after)]
        for name in sorted(name[:-1] for name in now[title] - names if name.endswith("*")):
            # What a new, optional object requires is asked of no earlier client.
            if re.sub(r"(\[\])*\.?[^.]*$", "", name) in {"", *before}:
                found.append(f"{title}: {name} is now required")
    return found


def read():
    """A line holds some names, after a line for each title that has just those."""
    listing, titles = {}, []
    for line in FILE.read_text().splitlines():
        if line.startswith("  ="):
            listing |= {title: set(line.split()[1:]) for title in titles}
            titles = []
        else:
            titles.append(line)
    return listing


def write(listing):
    groups = {}
    for title, names in sorted(listing.items()):
        groups.setdefault(" ".join(["  =", *sorted(names)]), []).append(title)
    FILE.write_text("".join("\n".join([*titles, names, ""]) for names, titles in groups.items()))


if __name__ == "__main__":
    now = listing_of(json.load(sys.stdin))
    if FILE.exists() and (found := breaks(read(), now)):
        sys.exit("\n".join(found))
    write(now)
