"""Groups of species and class boundaries: making them, and regrading when they change."""
