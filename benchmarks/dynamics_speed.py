"""Times `fisheries fit_dynamics` on the simulated dace: cold, warm, and with ten times the fish.

It also fits the real Volaja trout. The baseline is the same model under NumPyro's NUTS as it
comes, with a dense mass matrix.

Run: python -m benchmarks.dynamics_speed
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from estimation.dynamics.observations import Observations
from tests.support.data import FOLDER
from tests.support.installation import COMMAND
from tests.support.populations import Population

FISH, ABUNDANCE = (FOLDER / "dynamics" / f"simulated_{name}.csv" for name in ("fish", "abundance"))
BASELINE_SECONDS = 120


def seconds(folder: Path, fish: Path = FISH, abundance: Path = ABUNDANCE) -> float:
    arguments = ["--fish", fish, "--abundance", abundance, "--output", folder / "out"]
    environment, start = os.environ | {"FISHERIES_DATA_DIR": str(folder)}, time.perf_counter()
    subprocess.run(
        [COMMAND, "fit_dynamics", *arguments], env=environment, check=True, capture_output=True
    )
    return time.perf_counter() - start


def volaja(folder: Path) -> None:
    files = (FOLDER / "dynamics" / f"volaja_trout_{name}.csv" for name in ("fish", "abundance"))
    print(f"The Volaja trout, cold: {seconds(folder, *files):.0f} s")
    print((folder / "out" / "checks.csv").read_text(), flush=True)


def baseline() -> None:
    import django
    import jax
    import numpyro
    from numpyro.infer import MCMC, NUTS, init_to_median

    numpyro.set_host_device_count(2)
    numpyro.enable_x64()
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from estimation.dynamics import model
    from estimation.dynamics.options import Options
    from estimation.dynamics.tallies import tally
    from estimation.modelling.files import read_abundance, read_fish

    tallies = tally(Observations(read_fish("", FISH), read_abundance("", ABUNDANCE)), Options())
    kernel = NUTS(
        lambda: model.Population(tallies.shape, tallies.arrays)(),
        dense_mass=True,
        init_strategy=init_to_median,
    )
    chains = MCMC(kernel, num_warmup=500, num_samples=500, num_chains=2, progress_bar=False)
    chains.run(jax.random.key(1))
    jax.block_until_ready(chains.get_samples())


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, (header, *rows) = Path(name), FISH.read_text().splitlines()
        (many := folder / "many.csv").write_text("\n".join([header, *rows * 10]))
        print(f"Cold: {seconds(folder):.0f} s", flush=True)
        print(f"Warm: {(warm := seconds(folder)):.0f} s", flush=True)
        print(f"Each row ten times: {seconds(folder, many) / warm:.2f} times that", flush=True)
        few, lots = (
            Population(fish_a_year=n, read_a_band=n // 75).write(folder) for n in (600, 6000)
        )
        for files in (few, lots):
            seconds(folder, *files)  # to compile them
        ratio = seconds(folder, *lots) / seconds(folder, *few)
        print(f"6,000 fish a year for 20 years: {ratio:.2f} times as long as 600", flush=True)
        volaja(folder)
    start, command = time.perf_counter(), [sys.executable, "-m", __spec__.name, "baseline"]
    try:
        subprocess.run(command, check=True, timeout=BASELINE_SECONDS)
        print(f"Plain NUTS: {time.perf_counter() - start:.0f} s")
    except subprocess.TimeoutExpired:
        print(f"Plain NUTS: not finished after {BASELINE_SECONDS} s")


if __name__ == "__main__":
    baseline() if "baseline" in sys.argv else main()
