"""Estimates with a status and a sentence, the same for calculators and for stored surveys."""
