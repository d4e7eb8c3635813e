"""What a process remembers must never differ from what is stored."""

import random

import pytest

from classification import history_cache
from classification.histories import CATCHES
from classification.history_cache import Histories
from surveys.models import Site
from surveys.services.surveys import delete_survey
from tests.support.building import ADMIN, add_site, add_survey

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("most_named", [1, 100])
def test_any_sites_read_after_any_writes_have_the_catches_that_were_saved(monkeypatch, most_named):
    monkeypatch.setattr(history_cache, "MOST_NAMED", most_named)
    chance, sites, saved = random.Random(3), [add_site(f"Site {n}") for n in range(5)], {}
    for year in range(2000, 2016):
        if len(saved) > 2 and chance.random() < 0.4:
            saved.pop(survey := chance.choice(list(saved)))
            delete_survey(actor=ADMIN, survey=survey)
        else:
            site, fish = chance.choice(sites), chance.randint(1, 99)
            saved[add_survey(site, {"Dace": [fish]}, date=f"{year}-08-04")] = site.pk, year, fish
        ids = [site.pk for site in chance.sample(sites, chance.randint(1, 5))]
        records = Histories(Site.objects.filter(pk__in=ids))[CATCHES]
        assert [(r["site"], r["day"] // 10_000, r["fish"]) for r in records] == sorted(
            row for row in saved.values() if row[0] in ids
        )


def test_only_a_change_is_read_again(django_assert_num_queries):
    add_survey(site := add_site())
    Histories(Site.objects.all())[CATCHES]
    with django_assert_num_queries(1):
        Histories(Site.objects.all())[CATCHES]
    add_survey(site, date="2001-08-04")
    with django_assert_num_queries(2):
        Histories(Site.objects.all())[CATCHES]
