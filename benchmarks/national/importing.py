"""The counts and the lengths, each beside the least that could be done with the same rows."""

import csv
import time
from pathlib import Path

from django.db import connection, transaction

from benchmarks.nation import write_nation
from benchmarks.national.running import run, say
from surveys.models import Catch, Fish, Site, Survey


def _bare_copy_s(scratch: Path) -> float:
    """Empty the table of fish, and time putting the same rows straight back."""
    table = Fish._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute(f"CREATE TEMP TABLE kept AS SELECT * FROM {table}")
            cursor.execute(f"DELETE FROM {table}")
            start = time.perf_counter()
            cursor.execute(f"INSERT INTO {table} SELECT * FROM kept")
            return time.perf_counter() - start
        with scratch.open("wb") as file, cursor.copy(f"COPY {table} TO STDOUT") as copy:
            file.writelines(copy)
        cursor.execute(f"TRUNCATE {table}")
        start = time.perf_counter()
        with (
            transaction.atomic(),
            scratch.open("rb") as file,
            cursor.copy(f"COPY {table} FROM STDIN") as copy,
        ):
            while block := file.read(1 << 20):
                copy.write(block)
        seconds = time.perf_counter() - start
        cursor.execute("ANALYZE")
    scratch.unlink()
    return seconds


def measure(folder: Path, share: float) -> None:
    files, start = write_nation(folder, share), time.perf_counter()
    with files.counts.open(encoding="utf-8-sig") as file:
        sum(1 for _ in csv.reader(file))
    reading_s = time.perf_counter() - start
    counts = run("import_surveys", files.sites, files.counts)
    sizes = (f"{m.objects.count():,} {m._meta.verbose_name}" for m in (Site, Survey, Catch))
    say(f"Counts ({', '.join(sizes)} rows): {counts}. Reading the file alone: {reading_s:.1f} s")
    lengths = run("import_surveys", files.lengths)
    copy_s = _bare_copy_s(folder / "fish.copy")
    baseline = f"Bare copy: {copy_s:.1f} s, so {lengths.seconds / copy_s:.1f} times that"
    say(f"{Fish.objects.count():,} lengths: {lengths}. {baseline}")
