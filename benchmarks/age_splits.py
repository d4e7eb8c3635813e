"""How often the automatic split by length is made, and how right it is.

Run: python -m benchmarks.age_splits
"""

import csv
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from estimation.methods.ages import clear_break

SAMPLES = 2_000
VOLAJA = Path(os.environ.get("TEST_DATA_DIR", "../shared/data")) / "dynamics/volaja_trout_fish.csv"
Catch = tuple[np.ndarray, np.ndarray]  # lengths, and whether each fish is 0+


def simulated(
    chance: np.random.Generator, growth: tuple[float, float], *, has_fry: bool = True
) -> Iterator[Catch]:
    """Our assumptions: fry average 50 to 85 mm, and each age is 8% to 14% variable.

    `growth` bounds the mean length of 1+ fish, as a multiple of the fry's.
    """
    for _ in range(SAMPLES):
        fry_mm, second_year = chance.uniform(50, 85), chance.uniform(*growth)
        means_mm = fry_mm * np.array([1, second_year, chance.uniform(1.3, 1.7) * second_year])
        shares = chance.dirichlet([3, 2, 1]) * [has_fry, 1, 1]
        ages = chance.choice(3, int(np.exp(chance.uniform(2.3, 5.5))), p=shares / shares.sum())
        spread = chance.normal(0, chance.uniform(0.08, 0.14), len(ages))
        yield np.round(means_mm[ages] * np.exp(spread)), ages == 0


def volaja(chance: np.random.Generator) -> Iterator[Catch]:
    """Draws of 20 to 200 fish from one year's trout, whose ages are known."""
    with VOLAJA.open() as file:
        rows = [row for row in csv.DictReader(file) if row["length_mm"] and row["scale_age"]]
    fish = np.array([[float(row[c]) for c in ("year", "length_mm", "scale_age")] for row in rows])
    for _ in range(SAMPLES):
        year = fish[fish[:, 0] == chance.choice(np.unique(fish[:, 0]))]
        drawn = chance.choice(year, min(len(year), chance.integers(20, 200)), replace=False)
        yield drawn[:, 1], drawn[:, 2] == 0


def report(title: str, catches: Iterator[Catch]) -> None:
    wrong, at_fixed = [], []
    for lengths_mm, is_fry in catches:
        at_fixed.append(np.mean((lengths_mm < 90) != is_fry))
        if break_mm := clear_break(lengths_mm):
            wrong.append(np.mean((lengths_mm < break_mm) != is_fry))
    print(
        f"{title}: {len(wrong) / SAMPLES:.1%} split; {np.sum(np.array(wrong) > 0.1) / SAMPLES:.1%} "
        f"split with over a tenth of their fish wrong (a fixed break of 90 mm: "
        f"{np.mean(np.array(at_fixed) > 0.1):.1%})"
    )


if __name__ == "__main__":
    seeded = np.random.default_rng(1)
    report("Simulated", simulated(seeded, (1.7, 2.2)))
    report("Simulated, growing slowly", simulated(seeded, (1.35, 1.7)))
    report("Simulated, with no fry", simulated(seeded, (1.7, 2.2), has_fry=False))
    if VOLAJA.exists():
        report("Upper Volaja", volaja(seeded))
