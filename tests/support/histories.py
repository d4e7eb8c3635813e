"""Simulated sites whose truth is known, as survey sheets."""

import numpy as np

from benchmarks.simulation import removal_catches

AREA_M2, TROUT_BOUNDARIES = 200, [2, 5, 12, 21]
HEADER = "site,date,method,area_m2,species,age_class,pass_1,pass_2,pass_3\n"
FOUR_SPECIES = {"Chub": 15, "Dace": 30, "Gudgeon": 30, "Barbel": 4}  # mean numbers at a site
TEN_SPECIES = {
    **{"Roach": 30, "Dace": 10, "Gudgeon": 10, "Chub": 8, "Perch": 8},
    **{"Pike": 3, "Bleak": 3, "Common bream": 3, "Barbel": 2, "Tench": 2},
}


def _row(site, year, fish, catches):
    passes = ",".join([*map(str, catches), "", ""][:3])
    return f"{site},{year}-08-04,electric fishing,{AREA_M2},{fish},{passes}\n"


def trout_histories(sites, seed=9):
    """Two years at each site, of one pass or three.

    A fifth lose 70% of their trout. Half of the rest sit steadily on a class boundary. Gives the
    sheet, the sites that declined, and those whose true class fell for any reason.
    """
    random, lines = np.random.default_rng(seed), [HEADER]
    declines = np.arange(sites) % 5 == 0
    on_edge = ~declines & (random.random(sites) < 0.5)
    usual = np.where(on_edge, random.choice(TROUT_BOUNDARIES, sites), random.uniform(5, 30, sites))
    classes = []
    for year, factor in ((2022, 1), (2024, np.where(declines, 0.3, 1))):
        fish = random.poisson(usual * factor * AREA_M2 / 100)
        classes.append(np.searchsorted([0, *TROUT_BOUNDARIES], 100 * fish / AREA_M2))
        catches = removal_catches(random, fish, random.beta(5.58, 3.42, sites), 3)
        for site, passes in enumerate(random.choice([1, 3], sites)):
            lines.append(_row(f"S{site}", year, "Trout,>0+", catches[site, :passes]))
    names = np.char.add("S", np.arange(sites).astype(str))
    return "".join(lines), set(names[declines]), set(names[classes[1] < classes[0]])


def coarse_stocks(sites, *, shared_efficiency, passes=3, means=FOUR_SPECIES, seed=9):
    """Depletions of one group's species. Gives the sheet, and each site's true density."""
    random, lines, species = np.random.default_rng(seed), [HEADER], list(means)
    count, expected = len(species), np.array(list(means.values()))
    fish = random.negative_binomial(0.62, 0.62 / (0.62 + expected), (sites, count))
    chance = np.broadcast_to(
        random.beta(5.58, 3.42, (sites, 1 if shared_efficiency else count)), fish.shape
    )
    for row, counts in enumerate(removal_catches(random, fish.ravel(), chance.ravel(), passes)):
        lines.append(_row(f"S{row // count}", 2024, f"{species[row % count]},", counts))
    densities = 100 * fish.sum(axis=1) / AREA_M2
    return "".join(lines), {f"S{n}": density for n, density in enumerate(densities)}
