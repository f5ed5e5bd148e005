"""The default null law: random mixtures of the process and of the terms that have its covariance.

cpp/core/nulls/rotation.hpp explains it.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..._base import _core
from ..._base.types import Floats
from ..._kernels.draws import MonteCarlo
from ..._kernels.kernel import Kernel
from .. import calibration
from ..dependence import memory
from ..dependence.method import FlatTerms
from ..process import first_terms
from . import doubts
from .base import ProjectionTest, Significance
from .measured import MeasuredNull


def significance(calibrated: FlatTerms, monte_carlo: MonteCarlo) -> Significance:
    process, null = calibrated.process, None
    coordinates, block = process.coordinates, process.block
    found = _core.rotation_test(
        process,
        term_rule=calibrated.rule,
        memory_rule=memory.rule(),
        monte_carlo=monte_carlo,
        keep=block.single,
        threads=block.threads,
    )
    if block.single:
        terms, samples = found.terms[0, :, : found.n_terms[0]].copy(), block.measured_samples
        null = RotationNull(coordinates, monte_carlo, samples, terms, process.estimates[0])
    flags = doubts.short_memory_flags(
        process,
        found.slow_share,
        found.pvalue,
        found.pvalue_long,
        found.of_size,
        found.least_deficit,
    )
    if np.count_nonzero(suspects := found.n_terms <= calibration.STEP_MOST_TERMS):
        suspects &= doubts.may_hide_step(process, found.slow_share, found.pvalue, flags)
    return Significance(
        pvalue=found.pvalue,
        point_95=process.statistic.point_95(found) + coordinates.missed,
        null=null,
        n_terms=found.n_terms,
        flags=flags,
        pvalue_long=found.pvalue_long,
        variances=found.variances,
        may_hide_step=suspects,
    )


@dataclass(frozen=True)
class RotationNull(MeasuredNull):
    # [estimate, k - 1]: the K terms, after any fit, and inflated. Only their covariance counts,
    # and KS may hold its triangular factor in their place.
    terms: Floats
    estimates: Floats

    def pvalue(self, observed: float) -> float:
        return _core.rotation_pvalue(
            self.terms,
            weights=self.coordinates.weights[0],
            process=self.estimates,
            observed=observed,
            statistic=self.coordinates.statistic,
            monte_carlo=self.monte_carlo,
        )

    def kernel(self) -> Kernel:
        terms = self._whole_terms()
        return self._mean_kernel(terms / np.sqrt(terms.shape[1]))

    def paths(self, count: int) -> Floats:
        rng, size = np.random.default_rng(self.monte_carlo.seed), self.terms.shape[1]
        normals = rng.standard_normal((size, count))
        return np.asarray(self.terms @ normals / np.sqrt(rng.chisquare(size, count)))

    def test_projections(self, directions: Floats, values: Floats, noise: Floats) -> ProjectionTest:
        """By Student's test, with a K of its own for each direction."""
        laws = self._direction_laws(directions)
        inflation = np.exp(np.multiply(calibration.COMPONENT_CORRECTION, laws.deficit))
        z = values / np.sqrt(laws.mean_square * inflation + noise)
        _, long = self._under_long_memory(laws, values, noise)
        long[~(laws.chance_of_long_memory > 0.5)] = np.nan
        return ProjectionTest(z, 2 * special.stdtr(laws.n_terms, -np.abs(z)), long)

    def band_width(self, alpha: float) -> float:
        """The true law is unknown, so the process is given the likeliest shape of a large one."""
        terms = self._whole_terms()
        likeliest = terms @ terms[np.square(terms).sum(axis=1).argmax()]
        band = RotationNull(self._band_levels(), self.monte_carlo, self.samples, terms, likeliest)
        return band.critical_value(alpha)

    def _whole_terms(self) -> Floats:
        """The terms of the whole process, with their own choice of K."""
        process = self._whole_process()
        choice = FlatTerms(process).choose()
        return np.asarray(choice.inflation * first_terms(process.terms, choice.n_terms[0], 1)[0])
