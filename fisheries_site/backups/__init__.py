"""Everything stored, in one file that either kind of database can load."""
