"""People at their browsers, as far as a server can tell."""

import random
import time
from collections import defaultdict
from typing import Any

import numpy as np
import requests
from django.test import Client

from fisheries_site.accounts.models import User


class Person:
    """With all regions, which is the most that a page can be asked to show."""

    def __init__(self, url: str, role: str, number: int = 0) -> None:
        user, _ = User.objects.get_or_create(
            username=f"{role}{number}", role=role, all_regions=True
        )
        (client := Client()).force_login(user, backend="django.contrib.auth.backends.ModelBackend")
        self.url, self.session, self.random = url, requests.Session(), random.Random(number)
        self.session.cookies.update(
            {"sessionid": client.cookies["sessionid"].value, "csrftoken": "c" * 32}
        )
        self.times_ms: dict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []

    def ask(self, title: str, path: str, expected: int = 200, **sent: Any) -> requests.Response:
        start, method = time.perf_counter(), "POST" if sent else "GET"
        headers = {"X-CSRFToken": "c" * 32, "Connection": "close"}
        reply = self.session.request(
            method, self.url + path, headers=headers, allow_redirects=False, timeout=300, **sent
        )
        self.times_ms[title].append(1000 * (time.perf_counter() - start))
        if reply.status_code != expected:
            self.errors.append(f"{reply.status_code} from {path}")
        return reply

    def save_survey(self, site_id: int, reference: str) -> list[int]:
        """Five species in three passes. Gives the first one's catches."""
        catches = [[self.random.randint(0, 60 >> n) for n in range(3)] for _ in range(5)]
        species = ("Trout", "Roach", "Dace", "Chub", "Perch")
        survey = {
            **{"site": site_id, "date": "2025-08-04", "method": "electric fishing", "area_m2": 300},
            **{"survey_ref": reference, "all_species_recorded": True},
            "catches": [
                {
                    "species": name,
                    "age_class": ">0+" if name == "Trout" else "all",
                    "counts": counts,
                }
                for name, counts in zip(species, catches, strict=True)
            ],
        }
        self.ask("Saving a survey", "/api/v1/surveys/", 201, json=survey)
        return catches[0]


def percentiles(times_ms: list[float]) -> str:
    return "median {:.0f} ms, 95th percentile {:.0f} ms".format(*np.percentile(times_ms, [50, 95]))
