"""The posterior as a smooth bowl: coordinates with no funnels in them, and its mode."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from numpyro import handlers
from numpyro.infer.util import log_density
from scipy.optimize import minimize

from estimation.dynamics.model import SPREADS, Population, spread
from estimation.dynamics.tallies import Tallies

Progress = Callable[[float, str], None]


class Frame(NamedTuple):
    """Turns standard normals into the model's sites, as nearly as a normal posterior would.

    Along each axis the precision is what the data give, plus the prior's, which follows the SD of
    that set of effects. So the sampler can change an SD without leaving the bulk of the posterior.
    It is a change of variables with its Jacobian: a poor frame is slow, but not wrong.
    """

    axes: Any
    precision: Any
    pull: Any  # the mean, times the whole precision


class Target:
    """The model as a function of one vector: the effects, the other sites, then the SDs."""

    def __init__(self, tallies: Tallies) -> None:
        self.shape, self.data = tallies.shape, jax.device_put(tallies.arrays)
        sites = jax.eval_shape(self._sites, self.data)
        self.effects = [name for name in SPREADS if f"{name}_sd" in sites]
        spreads = [name for name in sites if name.endswith("_sd")]
        names = [*self.effects, *sorted(sites.keys() - {*self.effects, *spreads}), *spreads]
        ends = np.cumsum([sites[name].size for name in names]).tolist()
        self.at = {n: slice(end - sites[n].size, end) for n, end in zip(names, ends, strict=True)}
        self.sizes, self.size = {name: sites[name].shape for name in names}, ends[-1]
        self.framed = self.size - len(spreads)
        self.others = slice(self.at[self.effects[-1]].stop, self.framed)
        precision = 1.0 * (np.arange(self.framed) >= self.others.start)
        self.frame = jax.device_put(Frame(np.eye(self.framed), precision, 0 * precision))
        self._gradient = jax.jit(jax.value_and_grad(self.potential))
        self._derive, self._unframe = jax.jit(self._derived), jax.jit(self._unframed)

    def _sites(self, data: Any) -> dict[str, Any]:
        trace = handlers.trace(handlers.seed(Population(self.shape, data), 0)).get_trace()
        return {name: site["value"] for name, site in trace.items() if not site["is_observed"]}

    def _unframed(self, point: Any, frame: Frame) -> tuple[Any, Any, Any]:
        """The sites' values, and along each axis the SD and the prior's precision."""
        parts = [
            jnp.broadcast_to(spread(name, point[self.at[f"{name}_sd"]]) ** -2, self.sizes[name])
            for name in self.effects
        ]
        prior = jnp.pad(jnp.concatenate(parts), (0, self.framed - self.others.start))
        sd = (frame.precision + prior) ** -0.5
        values = frame.axes @ (sd * (sd * frame.pull + point[: self.framed]))
        return jnp.concatenate([values, point[self.framed :]]), sd, prior

    def _named(self, values: Any) -> dict[str, Any]:
        return {name: values[at].reshape(self.sizes[name]) for name, at in self.at.items()}

    def potential(self, point: Any, data: Any, frame: Frame) -> Any:
        values, sd, _ = self._unframed(point, frame)
        density = log_density(Population(self.shape, data), (), {}, self._named(values))[0]
        return -density - jnp.log(sd).sum()

    def _derived(self, point: Any, data: Any, frame: Frame) -> Any:
        values = self._named(self._unframed(point, frame)[0])
        return handlers.substitute(Population(self.shape, data), values)()

    def derived(self, point: np.ndarray) -> dict[str, np.ndarray]:
        out = self._derive(point, self.data, self.frame)
        return {name: np.asarray(value) for name, value in out.items()}

    def __call__(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        value, slope = map(np.asarray, self._gradient(point, self.data, self.frame))
        return (float(value), slope) if np.isfinite(slope).all() else (1e30, np.zeros(self.size))

    def descend(self, start: np.ndarray, scale: np.ndarray, steps: int) -> np.ndarray:
        def along(step: np.ndarray) -> tuple[float, np.ndarray]:
            value, slope = self(start + scale * step)
            return value, slope * scale

        options = {"maxiter": steps, "ftol": 1e-12, "gtol": 0.01}
        found = minimize(along, np.zeros(self.size), jac=True, method="L-BFGS-B", options=options)
        return start + scale * found.x

    def root_covariance(self, point: np.ndarray, size: int) -> np.ndarray:
        """Of the first `size` coordinates. Differences are quicker than compiling a Hessian."""
        here = self(point)[1]
        rows = np.array([self(point + step)[1] - here for step in 1e-6 * np.eye(size, self.size)])
        curvature, directions = np.linalg.eigh((rows[:, :size] + rows[:, :size].T) / 2e-6)
        return directions / np.sqrt(np.maximum(abs(curvature), 0.2))

    def reframe(self, point: np.ndarray) -> np.ndarray:
        """Fit the frame at this point, and give the point in it."""
        values, sd, prior = map(np.asarray, self._unframe(point, self.frame))
        root = (np.asarray(self.frame.axes) * sd) @ self.root_covariance(point, self.framed)
        # Triangular, so that each set of effects carries the later ones along with it.
        axes, variance = np.linalg.qr(root.T).R.T.copy(), np.zeros(self.framed)
        for at in [*(self.at[name] for name in self.effects), self.others]:
            _, lengths, turn = np.linalg.svd(axes[at, at])
            axes[:, at], variance[at] = axes[:, at] @ turn.T / lengths, lengths**2
        precision = np.maximum(1 / variance - prior, 0)
        pull = np.linalg.solve(axes, values[: self.framed]) * (precision + prior)
        self.frame = jax.device_put(Frame(axes, precision, pull))
        return np.concatenate([np.zeros(self.framed), point[self.framed :]])


def find_mode(target: Target, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
    """With the root of the inverse Hessian there. The SDs are held until there is a frame."""
    is_framed, starts = np.arange(target.size) < target.framed, np.zeros((3, target.size))
    # Fry are seldom aged, so a wrong guess at their length could take them for yearlings.
    starts[:, target.at["fry_mm"]] = [[0], [-0.8], [0.8]]
    ends = [target.descend(start, 0.1 * is_framed, 150) for start in starts]
    point = min(ends, key=lambda end: target(end)[0])
    for stage in range(4):
        progress(0.14 + 0.03 * stage, "Finding the best fit")
        point = target.descend(
            target.reframe(point), np.where(is_framed, 1, 0.3 * bool(stage)), 100
        )
    point = target.reframe(point)
    return point, target.root_covariance(point, target.size)
