"""A least-squares line for each row of an array."""

from dataclasses import dataclass

import numpy as np

from estimation.methods.catches import Floats


@dataclass(frozen=True)
class Line:
    """NaN marks a line that the points do not define, and the variance about one through two."""

    x: Floats
    y: Floats
    points: Floats
    mean_x: Floats
    spread_x: Floats  # Σ(x − x̄)²
    intercept: Floats
    slope: Floats
    residual_variance: Floats
    correlation: Floats


@np.errstate(divide="ignore", invalid="ignore")
def fit_line(x: Floats, y: Floats) -> Line:
    """`x` and `y` are rows × points, with NaN in both where a row has no more points.

    >>> line = fit_line(np.array([[0.0, 1, 2]]), np.array([[5.0, 3, 1]]))
    >>> line.intercept, line.slope
    (array([5.]), array([-2.]))
    """
    points = (~np.isnan(x)).sum(axis=1).astype(float)
    mean_x, mean_y = np.nansum(x, axis=1) / points, np.nansum(y, axis=1) / points
    dx, dy = x - mean_x[:, None], y - mean_y[:, None]
    spread_x, products = np.nansum(dx**2, axis=1), np.nansum(dx * dy, axis=1)
    # A level line must not tip either way on rounding alone.
    products[np.abs(products) < 1e-13 * np.nansum(np.abs(dx * y), axis=1)] = 0
    slope = products / spread_x
    residuals = np.nansum((dy - slope[:, None] * dx) ** 2, axis=1)
    return Line(
        x=x,
        y=y,
        points=points,
        mean_x=mean_x,
        spread_x=spread_x,
        intercept=mean_y - slope * mean_x,
        slope=slope,
        residual_variance=np.where(points > 2, residuals / (points - 2), np.nan),
        correlation=products / np.sqrt(spread_x * np.nansum(dy**2, axis=1)),
    )
