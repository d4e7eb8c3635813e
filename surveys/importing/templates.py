"""The blank sheets that users download, by their names."""

SURVEY = "region river site grid_reference date method length_m width_m area_m2"
HABITAT = (
    "depth_cm conductivity_us_cm gradient_m_km distance_from_source_km sea_trout_access anodes "
    "stop_nets survey_ref targeted"
)
TEMPLATES = {
    "survey_sheet": f"{SURVEY} {HABITAT} species age_class pass_1 pass_2 pass_3".split(),
    "long_sheet": f"{SURVEY} {HABITAT} species age_class pass count".split(),
    "fish_sheet": (
        f"{SURVEY} survey_ref passes species pass length_mm weight_g scale_age life_stage origin "
        "fish_notes"
    ).split(),
}
