"""Bytes become a table, a layout turns its rows into entries, and entries become records."""
