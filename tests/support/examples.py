"""Wyatt and Lacey's (1999) worked example: 8 trout >0+ from one pass."""

SITE = {"gradient_m_km": 15, "distance_from_source_km": 10, "sea_trout_access": False}
SURVEY = {
    "method": "electric fishing",
    "area_m2": 230,
    "width_m": 5,
    "depth_cm": 20,
    "conductivity_us_cm": 200,
}
