"""The null law under long memory: Gaussian paths, averaged over their uncertain variance.

cpp/core/nulls/scale_mixture.hpp explains it.
"""

from dataclasses import dataclass

import numpy as np

from ..._base import _core
from ..._base.types import Floats
from ..._kernels.draws import MonteCarlo
from ..._kernels.kernel import Kernel
from ..dependence.method import Prediction
from . import doubts
from .base import ProjectionTest, Significance
from .measured import MeasuredNull


def significance(calibrated: Prediction, monte_carlo: MonteCarlo) -> Significance:
    process, null = calibrated.process, None
    coordinates, block = process.coordinates, process.block
    found = _core.mixture_test(
        process,
        rule=calibrated.rule,
        monte_carlo=monte_carlo,
        keep=block.single,
        threads=block.threads,
    )
    if block.single:
        mixture = _first_mixture(found, calibrated)
        null = MixtureNull(
            coordinates, monte_carlo, block.measured_samples, *mixture, calibrated.length
        )
    flags = doubts.trend_flags(process, found.slow_share)
    return Significance(
        pvalue=found.pvalue,
        point_95=found.point_95 + coordinates.missed,
        null=null,
        n_terms=found.n_terms,
        flags=flags,
        variances=found.variances,
        may_hide_step=doubts.may_hide_step(process, found.slow_share, found.pvalue, flags),
    )


def _first_mixture(found: "_core.Mixtures", calibrated: Prediction) -> tuple[Floats, Floats]:
    """The factor and the spreads of the first series, without the zeros that pad a short one."""
    columns = found.spreads.shape[2] - max(0, calibrated.rule.rest_terms - found.n_terms[0])
    return found.factors[0, :, :columns].copy(), found.spreads[0, 0, :columns].copy()


@dataclass(frozen=True)
class MixtureNull(MeasuredNull):
    """The factor and the spreads are those of ScaleMixture, in cpp/core/spectral/slow_modes.hpp."""

    factor: Floats
    spreads: Floats
    length: int = 0  # That of the Prediction.

    def pvalue(self, observed: float) -> float:
        return _core.mixture_pvalue(
            self.factor,
            spreads=self.spreads,
            weights=self.coordinates.weights[0],
            observed=observed,
            statistic=self.coordinates.statistic,
            monte_carlo=self.monte_carlo,
        )

    def kernel(self) -> Kernel:
        """The kernel at the median of the uncertain variances."""
        return self._mean_kernel(self._whole_mixture()[0])

    def paths(self, count: int) -> Floats:
        rng = np.random.default_rng(self.monte_carlo.seed)
        t, *normals = rng.standard_normal((len(self.spreads) + 1, count))
        return np.asarray(self.factor @ (np.exp(np.outer(self.spreads, t) / 2) * normals))

    def test_projections(self, directions: Floats, values: Floats, noise: Floats) -> ProjectionTest:
        laws = self._direction_laws(directions, self.length)
        z, pvalue = self._under_long_memory(laws, values, noise)
        return ProjectionTest(z, pvalue, z * np.nan)

    def band_width(self, alpha: float) -> float:
        mixture = self._whole_mixture()
        band = MixtureNull(self._band_levels(), self.monte_carlo, self.samples, *mixture)
        return band.critical_value(alpha)

    def _whole_mixture(self) -> tuple[Floats, Floats]:
        calibrated = Prediction(self._whole_process(), self.length)
        return _first_mixture(calibrated.predict(), calibrated)
