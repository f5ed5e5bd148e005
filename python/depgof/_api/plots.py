"""What each kind of a single series' plot shows."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base.types import Floats
from .._inference.engine import SeriesDetail
from .._inference.nulls.base import ProcessNull
from .._inference.nulls.limit import LimitNull
from .._laws.given.recorded import as_law
from .._render import results as figures
from .settings import Settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PATHS, _FEWEST_PATHS, _MOST_VALUES = 4000, 400, 20_000_000
_MOST_POINTS = 2000


class Shown(NamedTuple):
    settings: Settings
    null: ProcessNull
    detail: SeriesDetail
    law: Any
    title: str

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
    settings, null, (_, values, process, root) = shown.settings, shown.null, shown.detail
    statistic, grid, samples = settings.statistic, null.levels.grid, settings.samples
    u, tested = grid.nodes[0], grid.cvm[0] > 0
    stressed = statistic.stresses_tails
    scales = tested * ((u * (1 - u)) ** -0.5 if stressed else 1.0)
    if len(values) > 2:
        root, label = 1.0, r"$\sqrt{N}$ (ECDF less that of the others)"
        names = tuple(name.removeprefix("samples[").removesuffix("]") for name in samples)
    else:
        first, second = (
            [*samples, None][:2] if len(samples) == len(values) else ("the first", "the second")
        )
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
    """The band is simultaneous over the grid, and as wide at each level as the process is there."""
    null, (_, values, _, root) = shown.null, shown.detail
    if len(values) == 1 and shown.law is None:
        raise ValueError("this result was stored without its law, which kind='qq' needs")
    paths, u = null.paths(_PATHS), null.levels.nodes[0]
    spread = np.maximum(paths.std(axis=1), 1e-12)
    widths = np.quantile(np.abs(paths / spread[:, None]).max(axis=0), 0.95) * spread / root

    n = min(map(len, values))
    ranks = np.unique(np.rint((n - 1) / (1 + np.exp(np.linspace(-12, 12, _MOST_POINTS)))))
    levels = (ranks + 0.5) / n
    # Beyond the grid, the band keeps its proportion to that of independent data.
    widths = np.interp(levels, u, widths / np.sqrt(u * (1 - u))) * np.sqrt(levels * (1 - levels))
    reference = (
        shown
        if len(values) == 1
        else shown._replace(detail=shown.detail._replace(values=values[1:]))
    )
    ends = np.clip([levels - widths, levels + widths], 1e-12, 1 - 1e-12)
    lower, upper = (reference.quantiles(end) for end in ends)
    names = shown.settings.samples or ("the first sample", "the second sample")
    return figures.qq(
        ax,
        reference.quantiles(levels),
        np.quantile(values[0], levels, method="inverted_cdf"),
        lower=np.where(levels > widths, lower, -np.inf),
        upper=np.where(levels + widths < 1, upper, np.inf),
        title=shown.title,
        xlabel=f"quantile of {'the law' if len(values) == 1 else names[1]}",
        ylabel=f"quantile of {'the data' if len(values) == 1 else names[0]}",
    )
