"""Calculators, which store nothing. The API and the pages read and answer through the same ones."""
