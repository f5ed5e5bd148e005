"""What each kind of a single series' plot shows."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import special

from .._base.types import Floats
from .._inference import calibration
from .._inference.engine import SeriesDetail
from .._inference.nulls.base import ProcessNull
from .._inference.nulls.limit import LimitNull
from .._laws.given.recorded import as_law
from .._render import results as figures
from .._render.axes import literal
from .settings import Settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PATHS, _FEWEST_PATHS, _MOST_VALUES = 4000, 400, 20_000_000
_MOST_POINTS, _QQ_PATHS = 2000, 2000
_LONGEST_NAME = 40


class Shown(NamedTuple):
    settings: Settings
    null: ProcessNull
    detail: SeriesDetail
    law: Any
    title: str

    @property
    def names(self) -> list[str]:
        """Those of two samples, as a label shows them."""
        samples = self.settings.samples
        names = samples if len(samples) == 2 else ("the first sample", "the second sample")
        return [literal(name, _LONGEST_NAME) for name in names]

    def quantiles(self, levels: Floats) -> Floats:
        """The quantiles of the law, or if there is none, of all the values."""
        if self.law is None:
            return np.quantile(np.concatenate(self.detail.values), levels, method="inverted_cdf")
        law = as_law(self.law)
        with np.errstate(all="ignore"):
            return law.distribution.ppf(levels, law.theta)


def _band(null: ProcessNull, settings: Settings, scales: Floats) -> float:
    """The 95% point of the largest scaled departure, on the side that is tested."""
    statistic = settings.statistic
    if statistic.signed:
        return null.critical_value(0.05)
    count = min(
        _PATHS, max(_FEWEST_PATHS, _MOST_VALUES // (len(scales) * (null.levels.copies + 1)))
    )
    paths = null.paths(count).reshape(-1, len(scales), count)
    return float(np.quantile(np.abs(paths * scales[:, None]).max(axis=(0, 1)), 0.95))


def deviation(shown: Shown, ax: "Axes | None") -> "Axes":
    settings, null, (_, values, process, root, _) = shown.settings, shown.null, shown.detail
    statistic, grid, samples = settings.statistic, null.levels.grid, settings.samples
    u, tested = grid.nodes[0], grid.cvm[0] > 0
    stressed = statistic.stresses_tails
    scales = tested * ((u * (1 - u)) ** -0.5 if stressed else 1.0)
    if len(values) > 2:
        root, label = 1.0, r"$\sqrt{N}$ (ECDF less that of the others)"
        names = tuple(name.removeprefix("samples[").removesuffix("]") for name in samples)
    else:
        first, second = shown.names
        label = (
            f"ECDF of {first} less that of {second}"
            if len(values) == 2
            else "ECDF less the law's cdf"
        )
        names = ("observed",)
    curves = (process.reshape(-1, len(u)) * scales / root)[:, tested]
    classical = LimitNull(null.levels, null.monte_carlo, None)
    return figures.deviation(
        ax,
        u[tested],
        dict(zip(names, curves, strict=True)),
        bands=[_band(n, settings, scales) / root for n in (null, classical)],
        side=statistic.side,
        stressed=stressed and statistic.whole,
        values_at=shown.quantiles,
        title=shown.title,
        ylabel=label + ",\nover $\\sqrt{u (1 - u)}$" * stressed,
    )


def qq(shown: Shown, ax: "Axes | None") -> "Axes":
    """The quantiles at the tested levels, in a band that is simultaneous over those levels."""
    statistic, (_, values, _, root, _) = shown.settings.statistic, shown.detail
    if len(values) == 1 and shown.law is None:
        raise ValueError("this result was stored without its law, which kind='qq' needs")
    n = min(map(len, values))
    levels = _plotted_levels(n, statistic.low, statistic.high)
    z, ratios = _qq_band(shown.null, levels, n)
    if len(values) == 1:
        reference, names = shown, ["the data", "the law"]
        n = round(root**2)  # A large pool has more values than it keeps.
        low, high = _least_levels(levels, n, ratios, z), 1 - _least_levels(1 - levels, n, ratios, z)
    else:
        reference = shown._replace(detail=shown.detail._replace(values=values[1:]))
        names, widths = shown.names, z * np.sqrt(ratios * levels * (1 - levels)) / root
        low, high = levels - widths, levels + widths
    lower, upper = (reference.quantiles(np.clip(end, 1e-15, 1 - 1e-15)) for end in (low, high))
    tested = f", at levels {statistic.low:g} to {statistic.high:g}" * (not statistic.whole)
    return figures.qq(
        ax,
        reference.quantiles(levels),
        np.quantile(values[0], levels, method="inverted_cdf"),
        lower=np.where((low > 0) & (statistic.side >= 0), lower, -np.inf),
        upper=np.where((high < 1) & (statistic.side <= 0), upper, np.inf),
        title=shown.title,
        xlabel=f"quantile of {names[1]}{tested}",
        ylabel=f"quantile of {names[0]}",
    )


def _plotted_levels(n: int, low: float, high: float) -> Floats:
    """Those of the ranks that reach into the range. Of many, all the extreme ones are kept."""
    first = min(int(low * n + 1e-9), n - 1)
    last = max(int(np.ceil(high * n - 1e-9)) - 1, first)
    ranks: Any = np.arange(first, min(last, first + _MOST_POINTS) + 1)
    if ranks[-1] < last:
        start, stop = special.logit((np.array([first, last]) + 0.5) / n)
        ranks = np.unique(np.rint(n * special.expit(np.linspace(start, stop, _MOST_POINTS)) - 0.5))
    return np.asarray((ranks + 0.5) / n)


def _qq_band(null: ProcessNull, levels: Floats, n: int) -> tuple[float, Floats]:
    """The band's width in standard deviations, and at each level the ratio of the process's
    variance to that of independent data."""
    u, paths = null.levels.nodes[0], null.paths(_QQ_PATHS)
    scores = _between_nodes(u, paths, levels, np.random.default_rng(null.monte_carlo.seed))
    scores /= np.maximum(scores.std(axis=1, keepdims=True), 1e-12)
    z = np.quantile((scores if null.levels.statistic.side else np.abs(scores)).max(axis=0), 0.95)
    ratios = np.interp(levels, u, np.maximum(paths.var(axis=1) / (u * (1 - u)), 1e-12))
    # The count of a few extremes varies at least as it does under independence, fit or no fit.
    extreme = n * np.minimum(levels, 1 - levels) < calibration.FEWEST_IN_RANGE
    return float(z), np.maximum(ratios, extreme)


def _between_nodes(u: Floats, paths: Floats, levels: Floats, rng: np.random.Generator) -> Floats:
    """The paths at any levels. A Brownian bridge spans each cell, as the data are rough there."""
    knots = np.concatenate([[0], u, [1]])
    points = np.union1d(knots, levels)
    steps = np.sqrt(np.diff(points, prepend=0))[:, None]
    walk = np.cumsum(steps * rng.standard_normal((len(points), paths.shape[1])), axis=0)
    gaps = np.pad(paths, [(1, 1), (0, 0)]) - walk[np.searchsorted(points, knots)]
    cell = np.searchsorted(knots, levels) - 1
    share = ((levels - knots[cell]) / np.diff(knots)[cell])[:, None]
    walk = walk[np.searchsorted(points, levels)]
    return np.asarray(walk + (1 - share) * gaps[cell] + share * gaps[cell + 1])


def _least_levels(levels: Floats, n: int, ratios: Floats, z: float) -> Floats:
    """How low the transforms of these order statistics may lie, at a normal score of -z.

    Their law is a beta law, here of n / ratios independent values. A normal one would put no bound
    on the extremes. Markov's inequality for the count of lower values holds under any dependence.
    """
    size, tail = n / ratios, special.ndtr(-z)
    beta = special.betaincinv(size * levels + 0.5, size * (1 - levels) + 0.5, tail)
    return np.asarray(np.maximum(beta, tail * (levels + 0.5 / n)))
