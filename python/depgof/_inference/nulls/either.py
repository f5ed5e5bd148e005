"""The null law of a test that rejects if either half of the process does: see halves.py.

The sign half has short memory, and takes the rotation test. The size half takes a prediction.
"""

import dataclasses
from dataclasses import dataclass

import numpy as np

from ..._base.doubts import Doubt
from ..._base.types import Floats
from ..._kernels.draws import MonteCarlo
from ..._kernels.kernel import Kernel
from ..dependence.method import FlatTerms, Halves, Prediction
from ..halves import has_halves, leaks, split, uneven
from ..process import Process
from . import mixture, rotation
from .base import NullDistribution, ProcessNull, ProjectionTest, Significance

_ODD = np.array([True, False, True, False])  # The components that belong to the sign half.


def level_of_each(alpha: float) -> float:
    """The halves are independent, so the test has the level alpha if each half has this one."""
    return float(-np.expm1(np.log1p(-alpha) / 2))


def significance(calibrated: Halves, monte_carlo: MonteCarlo) -> Significance:
    process = calibrated.process
    if not has_halves(process):
        return mixture.significance(Prediction(process, calibrated.length), monte_carlo)
    sign, size = split(process)
    of_sign = _of_sign(sign, calibrated.length, monte_carlo)
    of_size = mixture.significance(Prediction(size, calibrated.length), monte_carlo)
    null = None
    if of_sign.null and of_size.null:
        shares = np.nan_to_num(np.append(sign.value, size.value) / max(process.value[0], 1e-100))
        null = HalvesNull(process.coordinates, monte_carlo, of_sign.null, of_size.null, shares)
    found = combined(of_sign, of_size, null)
    if len(rows := uneven(sign)):
        whole = Prediction(process.take(rows), calibrated.length)
        return found.with_rows(rows, mixture.significance(whole, monte_carlo))
    return found


def _of_sign(sign: Process, length: int, monte_carlo: MonteCarlo) -> Significance:
    found, (rows, leaking) = rotation.significance(FlatTerms(sign), monte_carlo), leaks(sign)
    if not len(rows):
        return found
    with_leak = mixture.significance(Prediction(leaking, length), monte_carlo)
    pvalue = found.pvalue.copy()
    pvalue[rows] = np.maximum(pvalue[rows], with_leak.pvalue)
    null = with_leak.null if pvalue[0] > found.pvalue[0] else found.null
    return found._replace(pvalue=pvalue, null=null)


def combined(sign: Significance, size: Significance, null: "EitherNull | None") -> Significance:
    """The 95% point of the whole is about the larger one, plus the mean of the other half."""
    least, each = np.minimum(sign.pvalue, size.pvalue), level_of_each(0.05)
    alone = (sign.pvalue <= each) & (size.pvalue > each)
    slow = (sign.pvalue_long > each) | (sign.flags & int(Doubt.PERSISTENT) > 0)
    smaller, larger = np.sort([sign.point_95, size.point_95], axis=0)
    return size._replace(
        pvalue=least * (2 - least),
        point_95=larger + smaller / 3,
        null=null,
        n_terms=sign.n_terms,
        flags=size.flags | (alone & slow) * int(Doubt.SLOW_SIGN),
        variances=sign.variances + size.variances,
        may_hide_step=size.may_hide_step & sign.may_hide_step,
        pvalue_sign=sign.pvalue,
        pvalue_size=size.pvalue,
    )


@dataclass(frozen=True)
class EitherNull(NullDistribution):
    sign: NullDistribution
    size: NullDistribution
    shares: Floats  # The statistic of each half, over that of the whole.

    def critical_value(self, alpha: float, observed: float = 1.0) -> float:
        """The departure is taken to keep its shape, and so its shares."""
        halves = zip((self.sign, self.size), np.maximum(self.shares, 1e-9).tolist(), strict=True)
        each = level_of_each(alpha)
        values = [half.critical_value(each, observed * share) / share for half, share in halves]
        return float(min(values))


@dataclass(frozen=True)
class HalvesNull(EitherNull, ProcessNull):
    """The kernel and the band have no halves, and come from a prediction of the whole process."""

    @property
    def _processes(self) -> tuple[ProcessNull, ProcessNull]:
        assert isinstance(self.sign, ProcessNull)
        assert isinstance(self.size, ProcessNull)
        return self.sign, self.size

    def kernel(self) -> Kernel:
        return self._processes[1].kernel()

    def band_width(self, alpha: float) -> float:
        return self._processes[1].band_width(alpha)

    def paths(self, count: int) -> Floats:
        (sign, size), (draws, seed) = self._processes, self.monte_carlo
        apart = dataclasses.replace(size, monte_carlo=MonteCarlo(draws, seed ^ 1))
        return np.asarray(sign.paths(count) + apart.paths(count))

    def test_projections(self, directions: Floats, values: Floats, noise: Floats) -> ProjectionTest:
        odd, even = (half.test_projections(directions, values, noise) for half in self._processes)
        return ProjectionTest(*np.where(_ODD, odd, even))
