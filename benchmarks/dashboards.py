"""On simulated sites: whether real declines rank above noise, and a group's chances are honest.

Run: python -m benchmarks.dashboards
"""

import os
import tempfile
from pathlib import Path
from typing import Any

import django
import numpy as np
from django.core.management import call_command

from tests.support.histories import TEN_SPECIES, coarse_stocks, trout_histories

SITES, BOUNDARIES = 2_000, [10, 20, 35, 60]


def _table(name: str, region: str, sheet: str = "", **filters: Any) -> list[dict[str, Any]]:
    from django.http import QueryDict

    from classification.dashboards.filters import DashboardFilters
    from classification.dashboards.tables import TABLES
    from fisheries_site.accounts.models import Region, User
    from surveys.importing.importer import import_files

    if sheet:
        (path := Path(os.environ["FISHERIES_DATA_DIR"]) / "sheet.csv").write_text(sheet)
        import_files(actor=User.command_line(), files=[(path.name, path)], region=region)
    (query := QueryDict(mutable=True)).update(
        {"region": Region.objects.get(name=region).pk, **filters}
    )
    return list(TABLES[name](DashboardFilters(query, User.command_line()).scope).rows)


def falls() -> None:
    sheet, declined, fell = trout_histories(SITES)
    ranked = _table("falls", "Trout", sheet)
    grades = {(row["site"], row["year"]): row["grade"] for row in _table("grid", "Trout")}
    steps = {
        site: ord(grade) - ord(grades[site, 2022])
        for (site, year), grade in grades.items()
        if year == 2024
    }
    shuffled = np.random.default_rng(1).permutation([site for site in steps if steps[site] > 0])
    print(f"{SITES:,} sites, of which {len(declined)} lost 70% of their trout")
    for title, sites in {
        "By the probability of a fall": [row["site"] for row in ranked],
        "Baseline, every lower grade, by grades lost": sorted(shuffled, key=lambda s: -steps[s]),
    }.items():
        real = np.array([site in declined for site in sites])
        tops = ", ".join(f"{real[:size].mean():.0%} of the top {size}" for size in (100, 400))
        print(
            f"  {title}: real declines are {tops}. It lists {real.sum()}, "
            f"and {(~real).sum()} steady sites"
        )
    claimed, truly = np.mean([(row["p_fell"], row["site"] in fell) for row in ranked], axis=0)
    print(f"  The list claims that {claimed:.0%} fell a class, and {truly:.0%} did")


def groups() -> None:
    from classification.schemes.services import enter_scheme, put_in_use
    from classification.subjects import Subjects
    from fisheries_site.accounts.models import User

    (group,) = (g for g in Subjects().groups(simulated=False) if g.name == "All coarse fish")
    values: Any = {"measure": "density", "boundaries": BOUNDARIES, "source": "Simulated."}
    put_in_use(enter_scheme(actor=User.command_line(), subject=group, **values))
    cases: dict[str, Any] = {
        "Four species in three passes, each with its own efficiency": {"shared_efficiency": False},
        "Four in three, with one efficiency": {"shared_efficiency": True},
        "Ten in two, with one": {"shared_efficiency": True, "passes": 2, "means": TEN_SPECIES},
        "Ten in three, six times as many, each with its own": {
            "shared_efficiency": False,
            "means": {name: 6 * mean for name, mean in TEN_SPECIES.items()},
        },
    }
    for region, case in cases.items():
        sheet, truth = coarse_stocks(SITES, **case)
        figures = [
            (
                row["probability"],
                row["grade"]
                == "FEDCBA"[np.searchsorted([0, *BOUNDARIES], true := truth[row["site"]])],
                row["density_lower"] <= true <= row["density_upper"],
            )
            for row in _table("sites", region, sheet, group=group.code)
        ]
        claimed, right, covered = np.mean(figures, axis=0)
        print(f"{region}: {right:.0%} right, claiming {claimed:.0%}; limits cover {covered:.0%}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(
            FISHERIES_DATA_DIR=folder,
            DATABASE_URL="",
            DJANGO_SETTINGS_MODULE="fisheries_site.settings",
        )
        django.setup()
        call_command("setup")
        falls()
        groups()
