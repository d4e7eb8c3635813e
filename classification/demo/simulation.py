"""Invented rivers and fish, from a fixed seed. No number here describes a real place."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from classification.demo.cohorts import AGED_SPECIES, Cohorts
from surveys.models import Site, Survey
from surveys.records import CatchRecord, FishRecord, SurveyRecord
from surveys.species_names import SpeciesNames

SEED = 1999
YEARS = range(2016, 2026)
TYPICAL_MM = {"0+": 62, ">0+": 135, "Bullhead": 60, "Minnow": 55, "Gudgeon": 95}
SITE_NAMES = ("Headwater", "Top Ford", "Sheepwash", "Old Mill", "Chapel Bridge", "Confluence")


class Stream(NamedTuple):
    name: str
    source: tuple[float, float]  # latitude and longitude
    spacing_km: float
    top_width_m: float
    top_gradient_m_km: float
    conductivity_us_cm: float
    sea_trout_access: bool
    yearly_change: float  # in log density
    per_100m2: dict[str, float]

    @property
    def is_lowland(self) -> bool:
        return self.top_gradient_m_km < 5


STREAMS = [
    Stream(
        *("Heron Beck", (54.42, -2.38), 2.5, 2.2, 48, 110, True, 0.0),
        {"Trout 0+": 22, "Trout >0+": 16, "Salmon 0+": 48, "Salmon >0+": 11, "Bullhead": 9},
    ),
    Stream(
        *("Alder Water", (54.31, -2.52), 4.0, 3.0, 30, 180, True, -0.17),
        {"Trout 0+": 14, "Trout >0+": 7, "Salmon 0+": 24, "Salmon >0+": 5, "Eel": 1.5},
    ),
    Stream(
        *("Slate Gill", (54.50, -2.55), 1.5, 1.6, 70, 55, False, 0.22),
        {"Trout 0+": 3, "Trout >0+": 1.6},
    ),
    Stream(
        *("Otter Brook", (54.22, -2.30), 3.0, 2.6, 18, 320, False, 0.0),
        {"Trout 0+": 9, "Trout >0+": 9, "Grayling": 2, "Stone loach": 6, "Minnow": 14},
    ),
    Stream(
        *("River Willowmere", (54.12, -2.46), 7.0, 7.0, 3, 480, False, 0.0),
        {"Roach": 9, "Chub": 2.5, "Dace": 4, "Perch": 1.6, "Gudgeon": 3, "Pike": 0.3},
    ),
    Stream(
        *("Long Drain", (53.98, -2.62), 5.0, 5.0, 1.5, 620, False, -0.08),
        {"Roach": 14, "Common bream": 2, "Chub": 1.5, "Gudgeon": 2},
    ),
]


def simulate(names: SpeciesNames) -> Iterator[tuple[str, Site, list[SurveyRecord]]]:
    random, cohorts = np.random.default_rng(SEED), Cohorts(SEED, len(YEARS))
    for stream in STREAMS:
        seasons = {group: random.normal(0, 0.25, len(YEARS)) for group in stream.per_100m2}
        for position in range(len(SITE_NAMES)):
            site, records = _site(stream, position), []
            quality = {group: random.normal(0, 0.55) for group in stream.per_100m2}
            for season, year in enumerate(YEARS):
                if random.random() < 0.12:
                    continue
                record = _survey(stream, site, position, year, random)
                trend = stream.yearly_change * (season - len(YEARS) / 2)
                for group, typical in stream.per_100m2.items():
                    # Salmon do not reach the top site, and fry are harder to catch.
                    reached = not (group.startswith("Salmon") and position == 0)
                    level = (
                        reached * typical * np.exp(quality[group] + seasons[group][season] + trend)
                    )
                    if group == AGED_SPECIES:
                        level *= cohorts.catchable(season) / np.exp(seasons[group][season])
                    counts = _fish(record, level, -0.5 * group.endswith(" 0+"), random)
                    record.catches.append(CatchRecord(names.group(group), counts))
                    if group == AGED_SPECIES:
                        cohorts.measure(record.catches[-1], season)
                if year == YEARS[-1]:
                    _measure(record, np.random.default_rng([SEED, position, len(stream.name)]))
                records.append(record)
            yield stream.name, site, records


def _site(stream: Stream, position: int) -> Site:
    distance_km = stream.spacing_km * (position + 0.5)
    return Site(
        name=f"{stream.name.removeprefix('River ').split()[0]} {SITE_NAMES[position]}",
        latitude=round(stream.source[0] - 0.004 * distance_km, 4),
        longitude=round(stream.source[1] + 0.009 * distance_km, 4),
        distance_from_source_km=distance_km,
        gradient_m_km=round(stream.top_gradient_m_km * 0.75**position, 1),
        altitude_m=round((40 + 6 * stream.top_gradient_m_km) * 0.8**position),
        sea_trout_access=stream.sea_trout_access and position > 0,
    )


def _survey(
    stream: Stream, site: Site, position: int, year: int, random: np.random.Generator
) -> SurveyRecord:
    width_m = round(stream.top_width_m * (1 + 0.28 * position) * random.lognormal(0, 0.06), 1)
    netted = stream.is_lowland and position >= 4
    passes = 1 if random.random() < 0.3 else 2 if netted else 3
    survey = Survey(
        site=site,
        date=datetime.date(year, 7, 10) + datetime.timedelta(int(random.integers(65))),
        method="seine netting" if netted else "electric fishing",
        strategy="single catch" if passes == 1 else "depletion",
        length_m=100 if stream.is_lowland else 50,
        width_m=width_m,
        depth_cm=round((10 + 3 * width_m) * random.lognormal(0, 0.15)),
        conductivity_us_cm=round(stream.conductivity_us_cm * random.lognormal(0, 0.1)),
        temperature_c=round(random.normal(14.5, 1.8), 1),
        flow=str(random.choice(["low", "normal", "high"], p=[0.35, 0.55, 0.1])),
        turbidity="coloured" if stream.is_lowland else "clear",
        substrate="silt" if stream.is_lowland else "cobble" if position < 3 else "gravel",
        cover_percent=5 * int(random.integers(2, 12)),
        stop_nets=passes > 1,
        platform="boat" if stream.is_lowland else "wading",
        crew_size=4 if stream.is_lowland else 3,
        all_species_recorded=stream.is_lowland or None,
        notes="Simulated.",
    )
    if not netted:
        survey.anodes, survey.current_type = 1 + (width_m > 5), "pdc"
        survey.voltage_v, survey.direction = 220, "upstream"
    return SurveyRecord(survey, [60 * int(random.integers(18, 32)) for _ in range(passes)])


def _fish(
    record: SurveyRecord, per_100m2: float, ease: float, random: np.random.Generator
) -> list[int | None]:
    survey = record.survey
    left = int(random.poisson(per_100m2 * (survey.area_used_m2 or 0) / 100))
    habitat = 1.3 - 0.03 * (survey.depth_cm or 0) + 0.001 * (survey.conductivity_us_cm or 0)
    efficiency = expit(habitat + ease + random.normal(0, 0.35))
    counts: list[int | None] = []
    for _ in record.durations_s:
        counts.append(caught := int(random.binomial(left, efficiency)))
        left -= caught
    return counts


def _measure(record: SurveyRecord, random: np.random.Generator) -> None:
    """Up to 30 fish of each pass, of all but the species that are not shaped like a trout."""
    for catch in record.catches:
        species, age_class = catch.group
        if species.name in ("European eel", "Pike", "Stone loach", AGED_SPECIES):
            continue
        typical = TYPICAL_MM.get(age_class) or TYPICAL_MM.get(species.name, 150)
        for number, count in enumerate(catch.fished_counts, 1):
            for length in random.lognormal(np.log(typical), 0.14, min(count, 30)).round().tolist():
                weight_g = round(1.15e-5 * length**3 * random.lognormal(0, 0.08), 1)
                catch.fish.append(FishRecord(number, int(length), weight_g=weight_g))
