"""The posteriors of a batch of estimates."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from estimation.catalogue import Family
from estimation.methods.calibrated import CalibratedPosterior
from estimation.methods.catches import padded
from estimation.methods.distribution import PopulationDistribution
from estimation.methods.mark_recapture import MarkRecapturePosterior
from estimation.methods.posterior import Posterior
from estimation.models import Estimate
from estimation.predictions import Priors, expected_from

AS_GOOD_AS_UNBOUNDED = 1e12


class Evidence(NamedTuple):
    estimate: Estimate
    priors: Priors
    expected_fish: float


def has_likelihood(estimate: Estimate) -> bool:
    """A regression has none, and with no recaptures the answer would be the prior's."""
    return not estimate.efforts and (not estimate.marked or any(estimate.recaptured))


def posteriors(evidence: Sequence[Evidence]) -> Iterator[tuple[list[int], PopulationDistribution]]:
    """One for each kind of evidence, with the positions of its rows."""
    kinds = defaultdict(list)
    for position, (estimate, priors, _) in enumerate(evidence):
        kinds[estimate.family, priors.calibration.is_fitted].append(position)
    for positions in kinds.values():
        yield positions, _posterior([evidence[position] for position in positions])


def _posterior(batch: list[Evidence]) -> PopulationDistribution:
    estimates, priors = [one.estimate for one in batch], [one.priors for one in batch]
    counts, mean = padded([e.catches for e in estimates]), [one.expected_fish for one in batch]
    shape = [own.shape for own in priors]
    if estimates[0].family == Family.MARK_RECAPTURE:
        return MarkRecapturePosterior(
            padded([e.marked for e in estimates]),
            counts,
            padded([e.recaptured for e in estimates]),
            mean=np.where(np.isinf(mean), AS_GOOD_AS_UNBOUNDED, mean),
            shape=shape,
        )
    if priors[0].calibration.is_fitted:
        return CalibratedPosterior(counts, expected_from(priors, mean))
    alpha, beta = [own.alpha for own in priors], [own.beta for own in priors]
    return Posterior(counts, alpha=alpha, beta=beta, mean=mean, shape=shape)
