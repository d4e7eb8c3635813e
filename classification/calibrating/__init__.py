"""Checking, comparing and publishing calibrations."""
