"""Ordnance Survey National Grid references."""

import math
import re
from dataclasses import dataclass
from functools import cache

from pyproj import Transformer
from pyproj.enums import TransformDirection

from surveys.words import quoted

LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ"  # five rows of five, from the north-west, with no I
SHAPE = re.compile(r"([A-HJ-Z])([A-HJ-Z]) ?([0-9]+)(?: ([0-9]+))?")


@cache
def _to_degrees() -> Transformer:
    return Transformer.from_crs("EPSG:27700", "EPSG:4326")


def to_grid(latitude: float, longitude: float) -> list[int] | None:
    """The easting and northing of a place in or near Britain."""
    if not (49 < latitude < 62 and -11 < longitude < 4):
        return None
    metres = _to_degrees().transform(latitude, longitude, direction=TransformDirection.INVERSE)
    return [round(value) for value in metres]


@dataclass(frozen=True)
class GridReference:
    """A square of the grid, placed by its south-west corner."""

    text: str
    easting_m: int
    northing_m: int
    side_m: int

    def coordinates(self) -> tuple[float, float]:
        """WGS 84 latitude and longitude."""
        latitude, longitude = _to_degrees().transform(self.easting_m, self.northing_m)
        return round(latitude, 5), round(longitude, 5)

    def metres_from(self, latitude: float, longitude: float) -> float:
        north, east = self.coordinates()
        across = (longitude - east) * math.cos(math.radians(north))
        return 111_200 * math.hypot(latitude - north, across)


def parse_grid_reference(text: str) -> GridReference:
    match = SHAPE.fullmatch(" ".join(text.upper().split()))
    digits = match[3] + (match[4] or "") if match else ""
    half = len(digits) // 2
    if not match or len(digits) not in (4, 6, 8, 10) or (match[4] and len(match[4]) != half):
        raise ValueError(
            f"{quoted(text)} is not a grid reference. It needs two letters, then two equal groups "
            "of 2 to 5 digits, such as SJ 123 456."
        )
    major_row, major_column = divmod(LETTERS.index(match[1]), 5)
    minor_row, minor_column = divmod(LETTERS.index(match[2]), 5)
    east_100km = 5 * (major_column - 2) + minor_column
    north_100km = 5 * (3 - major_row) + 4 - minor_row
    if not (0 <= east_100km < 7 and 0 <= north_100km < 13):
        raise ValueError(f"{match[1]}{match[2]} is not a square of the National Grid.")
    side_m = 10 ** (5 - half)
    return GridReference(
        text=f"{match[1]}{match[2]} {digits[:half]} {digits[half:]}",
        easting_m=100_000 * east_100km + side_m * int(digits[:half]),
        northing_m=100_000 * north_100km + side_m * int(digits[half:]),
        side_m=side_m,
    )
