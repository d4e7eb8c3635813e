"""The simulated nation, imported, regraded, read and written to.

Run: python -m benchmarks.national [--share 0.1] [STEP…]

It makes its own data folder. With DATABASE_URL and CELERY_BROKER_URL, which must name an empty
database and a broker that nothing else uses, it measures those. Without them it measures SQLite.
Memory is read from Linux's /proc.
"""
