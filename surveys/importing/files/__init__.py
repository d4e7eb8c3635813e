"""From whatever was saved to tables of text. Nothing here knows about fish, or needs Django."""
