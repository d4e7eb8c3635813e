"""Running NUTS, with the Hessian at the mode as its mass matrix."""

import itertools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import jax
import numpy as np
from numpyro.diagnostics import effective_sample_size, split_gelman_rubin
from numpyro.infer.hmc import hmc
from numpyro.infer.util import ParamInfo
from scipy.special import ndtri
from scipy.stats import rankdata

from estimation.dynamics.surface import Progress, Target, find_mode
from estimation.dynamics.tallies import Tallies

CHAINS, WARM_UP, DRAWS, CHUNK = 2, 150, 500, 25
# While they have not mixed, the chains go on for more lots of draws.
MOST_LOTS, GOOD_R_HAT, GOOD_SIZE = 4, 1.03, 200
ACCEPTANCE, MOST_HALVINGS, RARE = 0.85, 2, 0.003  # the step is halved while more diverge
MOST_STEPS = 250_000  # after which a fit makes do with what it has, and its checks say so


class Posterior(NamedTuple):
    draws: dict[str, np.ndarray]  # the first axis is the draw
    diagnostics: dict[str, Any]


class Chains:
    """Threads share one compiled sampler, which lets go of the interpreter while it runs."""

    def __init__(self, target: Target, mode: np.ndarray, axes: np.ndarray) -> None:
        def potential_of(mode: Any, axes: Any, *rest: Any) -> Any:
            return lambda step: target.potential(mode + axes @ step, *rest)

        self.target, self.mode, self.axes, self.steps = target, mode, axes, 0
        self.arguments = jax.device_put((mode, axes, target.data, target.frame))
        self.first_state, self.next_state = hmc(potential_fn_gen=potential_of, algo="NUTS")

    def start(self, seed: int) -> None:
        first = partial(
            self.first_state,
            num_warmup=WARM_UP,
            step_size=0.1,
            adapt_mass_matrix=False,
            target_accept_prob=ACCEPTANCE,
            max_tree_depth=8,
            trajectory_length=None,
        )
        begin = jax.jit(lambda info, key, given: first(info, rng_key=key, model_args=given))
        self.states = []
        for key, step in zip(
            jax.random.split(jax.random.key(seed), CHAINS),
            np.random.default_rng(seed).normal(size=(CHAINS, self.target.size)),
            strict=True,
        ):
            value, slope = self.target(self.mode + self.axes @ step)
            info = ParamInfo(step, np.float64(value), slope @ self.axes)
            self.states.append(begin(info, key, self.arguments))

        def chunk(state: Any, given: Any) -> Any:
            def draw(state: Any, _: Any) -> Any:
                state = self.next_state(state, given)
                return state, (state.z, state.diverging, state.num_steps)

            return jax.lax.scan(draw, state, length=CHUNK)

        self.chunk = jax.jit(chunk).lower(self.states[0], self.arguments).compile()

    def halve_step(self) -> None:
        for chain, state in enumerate(self.states):
            adapted = state.adapt_state._replace(step_size=state.adapt_state.step_size / 2)
            self.states[chain] = state._replace(adapt_state=adapted)

    def run(self, draws: int, tell: Callable[[float], None]) -> list[np.ndarray]:
        """The points, divergences and steps, by chain and draw."""
        done = itertools.count(1)

        def one(chain: int) -> list[np.ndarray]:
            parts = []
            for _ in range(draws // CHUNK):
                self.states[chain], part = self.chunk(self.states[chain], self.arguments)
                parts.append([np.asarray(column) for column in part])
                tell(next(done) * CHUNK / (draws * CHAINS))
            return [np.concatenate(column) for column in zip(*parts, strict=True)]

        with ThreadPoolExecutor(CHAINS) as pool:
            steps, *rest = map(np.stack, zip(*pool.map(one, range(CHAINS)), strict=True))
        self.steps += int(rest[1].sum())
        return [self.mode + steps @ self.axes.T, *rest]


def mixing(values: np.ndarray) -> tuple[float, float]:
    """The worst split R-hat and effective sample size, on ranks, of chains × draws × values."""
    ranks = rankdata(values.reshape(-1, values.shape[-1]), axis=0)
    scores = ndtri((ranks - 0.375) / (len(ranks) + 0.25)).reshape(values.shape)
    with np.errstate(all="ignore"):
        r_hat, size = split_gelman_rubin(scores), effective_sample_size(scores)
    # Draws that swing from side to side can give a size that is negative, for "very large".
    size = np.where(size < 0, len(ranks), size)
    return float(np.nan_to_num(r_hat, nan=99, posinf=99).max()), float(np.nan_to_num(size).min())


def sample(tallies: Tallies, seed: int, progress: Progress) -> Posterior:
    progress(0.04, "Preparing the model")
    target = Target(tallies)
    chains, reached = Chains(target, *find_mode(target, progress)), 0.3

    def run(draws: int, message: str, share: float) -> list[np.ndarray]:
        """Each run takes a share of what is left of the bar, since more may be needed."""
        nonlocal reached
        start, reached = reached, reached + share * (0.92 - reached)
        return chains.run(draws, lambda done: progress(start + done * (reached - start), message))

    progress(reached, "Preparing the sampler")
    chains.start(seed)
    run(WARM_UP, "Warming up the sampler", 0.2)
    lots = [run(DRAWS, "Sampling", 0.7)]
    for _ in range(MOST_HALVINGS):
        if lots[0][1].mean() > RARE and chains.steps < MOST_STEPS:
            chains.halve_step()
            lots = [run(DRAWS, "Sampling again, in smaller steps", 0.5)]
    while True:
        points, diverged, steps = (np.concatenate(part, 1) for part in zip(*lots, strict=True))
        r_hat, size = mixing(points)
        if (
            (r_hat < GOOD_R_HAT and size >= GOOD_SIZE)
            or len(lots) == MOST_LOTS
            or chains.steps > MOST_STEPS
        ):
            break
        lots.append(run(DRAWS, "Sampling for longer, since the chains have not mixed", 0.5))

    progress(0.92, "Working out the results")
    each = [target.derived(point) for point in points[:, :: len(lots)].reshape(-1, target.size)]
    draws = {name: np.stack([out[name] for out in each]) for name in each[0]}
    reported = [draws["numbers"], draws["survival_at_age"][..., 0], draws["mean_mm"]]
    also = mixing(np.concatenate([part.reshape(CHAINS, DRAWS, -1) for part in reported], -1))
    diagnostics = {
        "r_hat": max(r_hat, also[0]),
        "effective_sample_size": min(size, also[1]),
        "divergences": int(diverged.sum()),
        "chains": CHAINS,
        "draws": diverged.size,
        "steps_per_draw": float(steps.mean()),
        "parameters": int(target.size),
    }
    return Posterior(draws, diagnostics)
