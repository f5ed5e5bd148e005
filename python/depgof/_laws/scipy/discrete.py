"""SciPy's discrete families."""

from typing import Any

import numpy as np

from ..._base.types import Floats, floats
from .. import atoms
from ..distribution import Theta
from ..likelihood import Likelihood
from .adapter import SciPyDistribution


class Discrete(SciPyDistribution):
    """A family whose atoms are whole numbers, shifted by loc."""

    atomic = True

    def support(self, theta: Theta) -> tuple[float, float]:
        low, high = self.standard_support(theta[:-1])
        return low + theta[-1], high + theta[-1]

    def _steps(self, x: Floats, theta: Theta) -> Floats:
        """x - loc, made whole where only rounding keeps it from being so."""
        k = x - theta[-1]
        whole = np.rint(k)
        return np.where(np.abs(k - whole) <= np.minimum(1e-3, 1e-6 * (1 + np.abs(x))), whole, k)

    def _cumulative(self, method: str, x: Floats, theta: Theta) -> Floats:
        k, (low, high) = np.floor(self._steps(x, theta)), self.standard_support(theta[:-1])
        found = np.where(np.isnan(k), np.nan, (k >= high) == (method == "cdf"))
        if (inside := (k >= low) & (k < high) & np.isfinite(k)).any():
            distinct, places = np.unique(k[inside], return_inverse=True)
            found[inside] = self._tail(method, distinct, theta)[places]
        return found

    def _tail(self, method: str, k: Floats, theta: Theta) -> Floats:
        """The cdf or the sf at sorted k. SciPy's default sums all the masses for each value."""
        low = self.standard_support(theta[:-1])[0]
        if self.overridden.isdisjoint({"_cdf", "cdf"}) and k[-1] - low < 1e7:
            sums = self._standard("pmf", np.arange(low, k[-1] + 1), theta).cumsum()
            cdf = np.minimum(sums[(k - low).astype(int)], 1)
            return floats(cdf if method == "cdf" else 1 - cdf)
        return floats(getattr(self.family, method)(k, *theta[:-1]))

    def cdf(self, x: Floats, theta: Theta) -> Floats:
        return self._cumulative("cdf", x, theta)

    def sf(self, x: Floats, theta: Theta) -> Floats:
        return self._cumulative("sf", x, theta)

    def log_density(self, x: Floats, theta: Theta) -> Floats:
        k, (low, high) = self._steps(x, theta), self.standard_support(theta[:-1])
        found = np.full(k.shape, -np.inf)
        if (inside := (k >= low) & (k <= high) & (k % 1 == 0)).any():
            found[inside] = self._standard("logpmf", k[inside], theta)
        return found

    def ppf(self, q: Floats, theta: Theta) -> Floats:
        """The quantiles, sought among `atoms` first, as SciPy may sum every term on the way."""
        near = self.atoms(theta)
        levels = self.cdf(near, theta)
        found = near[np.minimum(np.searchsorted(levels, q), len(near) - 1)]
        if (
            "_ppf" in self.overridden
            and (far := (q < levels[0] - 1e-3) | (q > levels[-1] + 1e-12)).any()
        ):
            found[far] = self.family.ppf(q[far], *theta)
        return found

    def likelihood(self, values: Floats) -> Likelihood:
        distinct, counts = np.unique(values, return_counts=True)
        return Likelihood(self, distinct, floats(counts))

    def snapped(self, x: Floats, theta: Theta) -> Floats:
        return self._steps(x, theta) + theta[-1]

    def just_below(self, x: Floats) -> Floats:
        return x - 0.01

    def atoms(self, theta: Theta) -> Floats:
        median = float(self.family.ppf(0.5, *theta[:-1]))
        return atoms.lattice(lambda k: self.mass(k + theta[-1], theta), median) + theta[-1]


class Table(Discrete):
    """`rv_discrete(values=...)`, whose own methods compare each value with the whole table."""

    def _place(self, x: Floats, theta: Theta) -> Any:
        """The number of atoms up to x."""
        return np.searchsorted(self.family.xk, self._steps(x, theta), "right")

    def _steps(self, x: Floats, theta: Theta) -> Floats:
        table, k = floats(self.family.xk), x - theta[-1]
        nearest = table[np.searchsorted(table[:-1] + np.diff(table) / 2, k)]
        return np.where(atoms.is_rounded(x, nearest + theta[-1]), nearest, k)

    def cdf(self, x: Floats, theta: Theta) -> Floats:
        sums = np.minimum(np.append(0, self.family.pk.cumsum()), 1)
        return floats(np.append(sums[:-1], 1)[self._place(x, theta)])

    def sf(self, x: Floats, theta: Theta) -> Floats:
        return floats(np.append(self.family.pk[::-1].cumsum()[::-1], 0)[self._place(x, theta)])

    def log_density(self, x: Floats, theta: Theta) -> Floats:
        last = self._place(x, theta) - 1
        return floats(
            np.log(self.family.pk[last] * (self.family.xk[last] == self._steps(x, theta)))
        )

    def just_below(self, x: Floats) -> Floats:
        return floats(x - np.diff(self.family.xk).min(initial=1) / 100)

    def atoms(self, theta: Theta) -> Floats:
        return floats(self.family.xk + theta[-1])
