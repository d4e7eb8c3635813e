"""Wyatt and Lacey's (1999) worked example: 8 trout >0+ from one pass."""

SITE = {"gradient_m_km": 15, "distance_from_source_km": 10, "sea_trout_access": False}
SURVEY = {
    "method": "electric fishing",
    "area_m2": 230,
    "width_m": 5,
    "depth_cm": 20,
    "conductivity_us_cm": 200,
}

# Bohlin and others (1989): examples 5 and 6, and example 7.
BOHLIN_5 = {
    "estimates": [217.4, 96.5, 125.6, 122.6, 143.1, 143.9, 40.2],
    "variances": [1.76, 4.35, 0.68, 4.20, 5.19, 2.68, 2.22],
    "areas_m2": [290, 319, 275, 271, 342, 231, 146],
    "total_sections": 37,
    "total_area_m2": 10_000,
}
BOHLIN_7 = {
    "estimates": [39.0, 24.2, 58.0, 105.3, 84.4, 109.0, 27.5],
    "areas_m2": [52, 80, 127, 233, 202, 175, 100],
    "total_area_m2": 10_000,
}
