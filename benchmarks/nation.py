"""A simulated nation in NFPD's layouts, from a fixed seed. No row describes a real place or fish.

Run: python -m benchmarks.nation FOLDER [SHARE_OF_THE_NATION]
"""

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.simulation import removal_catches

SITES, SURVEYS, COUNT_ROWS, LENGTHS = 16_708, 76_000, 369_000, 7_500_000
REGIONS, SITES_PER_RIVER = 16, 12
# As in NFPD, a few traps have thousands of surveys between them.
BUSIEST_SHARES = np.array([0.044, 0.019, 0.019, 0.018, 0.013, 0.009, 0.008])
GRID_LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ"
# NFPD's id, the odds of being caught in upland and in lowland, fish per 100 m², and length in mm.
SPECIES = np.array(
    [
        *[(111, 30, 0.15, 16, 130), (118, 1.6, 0.01, 20, 110), (241, 0.7, 0.8, 1.5, 320)],
        *[(283, 1.5, 0.3, 8, 60), (284, 0.7, 0.5, 10, 55), (286, 0.9, 0.4, 4, 80)],
        *[(154, 0.1, 0.05, 1.5, 200), (194, 0.03, 6, 7, 120), (152, 0.04, 1.6, 1.5, 220)],
        *[(153, 0.04, 1.5, 2.5, 140), (193, 0.03, 1.4, 3, 100), (211, 0.02, 2.2, 1.5, 140)],
        *[(213, 0.01, 1.6, 0.3, 420), (182, 0.002, 0.6, 1.5, 240), (181, 0.002, 0.3, 3, 95)],
        *[(201, 0.002, 0.3, 0.3, 300), (196, 0.002, 0.25, 1, 120), (151, 0.004, 0.15, 0.4, 350)],
    ]
)
SLENDER = [241, 286, 213]
SITE_HEADER = "SITE_ID,NEW_AREA_NAME,SITE_RANKED_NGR,SITE_RANKED_EASTING,SITE_RANKED_NORTHING"
COUNT_HEADER = (
    "DATA_OWNER,COUNTRY,SITE_ID,SITE_NAME,NEW_AREA_NAME,SITE_PARENT_ID,SITE_PARENT_NAME,SURVEY_ID,"
    "EVENT_DATE,EVENT_DATE_YEAR,SURVEY_RANKED_NGR,SURVEY_LENGTH,SURVEY_WIDTH,SURVEY_AREA,"
    "FISHED_WIDTH,FISHED_AREA,SURVEY_METHOD,SURVEY_STRATEGY,NO_OF_RUNS,SURVEY_STATUS,"
    "IS_THIRD_PARTY,IS_SPECIES_SELECTIVE,SURVEY_SPECIES_ID,SPECIES_ID,RUN1,RUN2,RUN3,RUN4,RUN5,RUN6,"
    "ALL_RUNS,SPCSNO,SPCSNO_SE,SPCSPV,SPCSPV_SE,OBSERVED_ABUNDANCE,ZERO_CATCH"
)
LENGTH_HEADER = (
    "SURVEY_ID,SURVEY_SPECIES_ID,SPECIES_ID,SPECIES_RUN_ID,RUN_NUMBER,LW_MEASURED_ID,FISH_LENGTH,"
    "FISH_WEIGHT,AGE_BAND,NALL_AGE"
)


class Files(NamedTuple):
    sites: Path
    counts: Path
    lengths: Path


class Nation:
    def __init__(self, share: float) -> None:
        self.random, self.share = np.random.default_rng(2026), share
        self._place_sites(round(share * SITES))
        self._visit(round(share * SURVEYS))
        self._fish(round(share * COUNT_ROWS))

    def _place_sites(self, count: int) -> None:
        random, rivers = self.random, count // SITES_PER_RIVER + 1
        sizes = random.lognormal(0, 1.1, rivers)
        self.river = np.sort(random.choice(rivers, count, p=sizes / sizes.sum()))
        north = random.uniform(125_000, 560_000, rivers)
        east = 345_000 + random.random(rivers) * np.interp(
            north, [300_000, 560_000], [250_000, 70_000]
        )
        along = random.uniform(-1, 1, count) * np.minimum(6_000 * sizes, 35_000)[self.river]
        heading = random.uniform(0, np.pi, rivers)[self.river] + along / 50_000
        self.east = (east[self.river] + along * np.cos(heading)).astype(int)
        self.north = (north[self.river] + along * np.sin(heading)).astype(int)
        self.region = (north.argsort().argsort() * REGIONS // rivers)[self.river]
        self.is_lowland = (random.random(rivers) < np.interp(east, [345_000, 560_000], [0.2, 0.9]))[
            self.river
        ]
        self.width_m = (random.lognormal(np.log(4), 0.4, count) * (1 + self.is_lowland)).round(1)

    def _visit(self, count: int) -> None:
        random, sites = self.random, len(self.river)
        traps = np.repeat(np.arange(len(BUSIEST_SHARES)), (count * BUSIEST_SHARES).astype(int))
        keenness = random.lognormal(0, 1.3, sites).clip(max=14)
        repeats = random.choice(sites, count - sites - len(traps), p=keenness / keenness.sum())
        self.site = random.permutation(np.concatenate([np.arange(sites), traps, repeats]))
        self.year = 2025 - (45 * random.random(count) ** 1.4).astype(int)
        self.is_trap, kind = self.site < len(BUSIEST_SHARES), random.random(count)
        self.is_timed = self.is_trap | (kind > 0.92)
        self.passes = np.where(self.is_timed, 1, np.select([kind < 0.25, kind < 0.5], [3, 2], 1))
        self.length_m = np.where(self.is_lowland, 100, 50)[self.site]
        self.is_weighed = random.random(count) < 0.2

    def _fish(self, count: int) -> None:
        """Each survey has a row for at least one species."""
        random, sites = self.random, self.site
        quality = random.normal(0, 0.9, (len(self.river), len(SPECIES)))[sites]
        odds = np.log(np.where(self.is_lowland[sites, None], SPECIES[:, 2], SPECIES[:, 1]))
        scores = odds + 1.5 * quality + random.logistic(size=quality.shape)
        scores[np.arange(len(sites)), scores.argmax(axis=1)] = np.inf
        rows = np.sort(np.argsort(-scores, axis=None)[:count])
        self.survey, self.species = np.divmod(rows, len(SPECIES))
        area_m2 = (self.length_m * self.width_m[sites])[self.survey]
        level = np.exp(quality.flat[rows] + random.normal(-0.5, 0.5, count))
        present = random.poisson(SPECIES[self.species, 3] * level * area_m2 / 100)
        self.catches = removal_catches(random, present, random.beta(9, 7, count), 3)
        self.catches *= np.arange(3) < self.passes[self.survey, None]
        self.catches[:, 0] += ~self.catches.any(axis=1)

    def _grid_references(self) -> list[str]:
        references = []
        for east, north in zip(self.east.tolist(), self.north.tolist(), strict=True):
            square = "SN"[north >= 500_000] if east < 500_000 else "TO"[north >= 500_000]
            square += GRID_LETTERS[5 * (4 - north // 100_000 % 5) + east // 100_000 % 5]
            references.append(f"{square}{east % 100_000:05}{north % 100_000:05}")
        return references

    def site_rows(self) -> Iterator[str]:
        for n, reference in enumerate(self._grid_references()):
            position = f"{reference},{self.east[n]},{self.north[n]}"
            yield f"{n + 1},Simulated area {self.region[n] + 1},{position}"

    def _survey_cells(self) -> Iterator[str]:
        references, random = self._grid_references(), self.random
        for n, site in enumerate(self.site.tolist()):
            river, width_m, year = self.river[site] + 1, self.width_m[site], self.year[n]
            is_netted = self.is_lowland[site] and site % 4 == 0
            method = "SEINE NETTING" if is_netted else "PDC ELECTRIC FISHING"
            strategy = "CATCH DEPLETION" if self.passes[n] > 1 else "SINGLE CATCH"
            extent = f"{width_m},{self.length_m[n] * width_m:.1f}"
            yield (
                f"Simulated,England,{site + 1},Simulated site {site + 1},Simulated area "
                f"{self.region[site] + 1},{river},Simulated river {river},{n + 1},"
                f"{random.integers(1, 29):02}/{random.integers(5, 11):02}/{year},{year},"
                f"{references[site]},{self.length_m[n]},{extent},{extent},"
                f"{'FIXED TRAP FISHING' if self.is_trap[n] else method},"
                f"{'CATCH PUE/T' if self.is_timed[n] else strategy} SAMPLE,{self.passes[n]},"
                "Completed,No,No"
            )

    def count_rows(self) -> Iterator[str]:
        surveys, ids = list(self._survey_cells()), SPECIES[self.species, 0].astype(int).tolist()
        rows = zip(self.survey.tolist(), ids, self.catches.tolist(), strict=True)
        for n, (survey, species_id, catches) in enumerate(rows, 1):
            runs = [*map(str, catches[: self.passes[survey]]), *[""] * 5][:6]
            yield f"{surveys[survey]},{n},{species_id},{','.join(runs)},{sum(catches)},,,,,,No"

    def length_rows(self) -> Iterator[str]:
        """As many of each pass's fish are measured as makes up the total."""
        random, wanted, caught = self.random, round(self.share * LENGTHS), self.catches.ravel()
        most = next(n for n in range(1, 10_000) if np.minimum(caught, n).sum() >= wanted)
        measured = np.minimum(caught, most)
        measured[np.flatnonzero(measured == most)[: measured.sum() - wanted]] -= 1
        done = 0
        for runs in np.array_split(np.arange(len(measured)), 1 + wanted // 200_000):
            run = np.repeat(runs, measured[runs])
            row, species = run // 3, SPECIES[self.species[run // 3]]
            is_salmonid = species[:, 0] < 120
            typical = np.where(is_salmonid & (random.random(len(run)) < 0.55), 60, species[:, 4])
            mm = (typical * random.lognormal(0, np.where(is_salmonid, 0.11, 0.18))).astype(int)
            grams = (
                np.where(np.isin(species[:, 0], SLENDER), 0.5, 1.2)
                * 1e-5
                * mm**3.0
                * random.lognormal(0, 0.08, len(run))
            )
            weights = np.where(self.is_weighed[self.survey[row]], np.ceil(grams), 0).astype(int)
            columns: Any = (
                self.survey[row] + 1,
                row + 1,
                species[:, 0].astype(int),
                run + 1,
                mm,
                weights,
            )
            for survey, catch, species_id, run_id, length, weight in zip(
                *(c.tolist() for c in columns), strict=True
            ):
                done += 1
                start = f"{survey},{catch},{species_id},{run_id},{(run_id - 1) % 3 + 1}"
                yield f"{start},{done},{length},{weight or ''},,"


def _write(path: Path, header: str, rows: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8-sig", newline="\r\n") as file:
        file.write(f"{header}\n")
        file.writelines(f"{row}\n" for row in rows)


def write_nation(folder: Path, share: float = 1) -> Files:
    nation, files = (
        Nation(share),
        Files(*(folder / f"simulated_{name}.csv" for name in Files._fields)),
    )
    folder.mkdir(parents=True, exist_ok=True)
    _write(files.sites, SITE_HEADER, nation.site_rows())
    _write(files.counts, COUNT_HEADER, nation.count_rows())
    _write(files.lengths, LENGTH_HEADER, nation.length_rows())
    return files


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("folder", type=Path)
    parser.add_argument("share", type=float, nargs="?", default=1, help="of the nation")
    print(*write_nation(**vars(parser.parse_args())), sep="\n")
