import numpy as np
import pytest

from benchmarks.simulation import removal_catches
from estimation.methods.mixed_stock import LEVELS
from estimation.methods.posterior import Posterior
from estimation.methods.relative import fifths_of_expected


@pytest.mark.parametrize("mean", [0.5, 8, 400])
def test_sites_drawn_from_the_model_fall_evenly_into_its_fifths(mean):
    random = np.random.default_rng(3)
    fish = random.negative_binomial(0.62, 0.62 / (0.62 + mean), 4_000)
    catches = removal_catches(random, fish, random.beta(9, 4, len(fish)), 1)
    posterior = Posterior(catches, alpha=9, beta=4, mean=mean, shape=0.62)
    shares = fifths_of_expected(posterior, mean=mean, shape=0.62).mean(axis=0)
    assert shares == pytest.approx([0.2] * 5, abs=0.02)


def test_quantiles_in_bulk_agree_with_those_found_one_by_one():
    posterior = Posterior(
        [[5, 1], [40, 35], [9000, 4000]], alpha=3, beta=3, mean=np.inf, shape=0.62
    )
    for place in (25, 300, 512, 998):
        assert posterior.quantiles(LEVELS)[:, place] == pytest.approx(
            posterior.quantile(LEVELS[place]), rel=0.01
        )
