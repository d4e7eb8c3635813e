"""Statistics on arrays, with a row for each survey. Nothing here needs Django."""
