"""Work whose memory should not grow with the database, beside a command that does next to none."""

from pathlib import Path

from benchmarks.national.running import run, say


def measure(folder: Path, share: float) -> None:
    say(f"Baseline, starting the program: {run('check')}")
    say(f"Exporting the results: {run('export_results')}")
    (backup := folder / "backup.zip").unlink(missing_ok=True)
    say(f"Backing up: {run('backup', backup)}, to {backup.stat().st_size / 1e6:.0f} MB")
