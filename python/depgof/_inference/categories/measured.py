"""The null law of Pearson's statistic, and of each cell's residual, from their cosine terms."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..._base import _core
from ..._base.types import Floats
from ..._data.names import ONE_SERIES
from ..._data.sorting import SortedBlock, SortedSample
from ..._kernels.draws import MonteCarlo
from ..._kernels.statistics import Pearson
from .. import calibration
from ..coordinates import Means
from ..dependence import spectra
from ..dependence.method import Prediction
from ..process import GivenTerms, Process
from .terms import SLOWEST

_UNIT = Means(np.ones(1), np.eye(1))
_NO_DRAWS = MonteCarlo(1, 0)  # The rotation of a quadratic statistic needs none.


class Calibration(NamedTuple):
    terms: Floats  # [residual, k - 1]: the K terms, inflated.
    mode: Floats  # All the terms of the slowest mode.
    persistent: bool  # Even the fewest terms lack much of the variance.

    def overturned(self, residuals: Floats) -> bool:
        """Whether long memory is likely in the slowest mode, and a rejection at 5% would fall if
        the terms made up for the variance that this mode then lacks."""
        found = Prediction(_process(self.mode[None])).predict()
        if not found.chance_of_long_memory.item() > calibration.CATEGORY_MEMORY:
            return False
        lack = np.square(found.factors).sum() - np.square(self.mode[: self.terms.shape[1]]).mean()
        raised = self.terms * np.sqrt(1 + max(lack, 0) / self.mean)
        return pvalue(raised, residuals, np.square(residuals).sum()) > 0.05

    @property
    def mean(self) -> float:
        """Of the statistic, under the null."""
        return float(np.square(self.terms).sum() / self.terms.shape[1])

    @property
    def point_95(self) -> float:
        """That of a scaled chi-square law with the same mean and variance."""
        freedom = _freedom(self.terms)
        return float(special.chdtri(freedom, 0.05) * self.mean / freedom)


def calibrated(terms: Floats, freedom: int, shortest: int) -> Calibration:
    """Chooses K for the residuals whose terms are [residual, k - 1].

    K must suit their mean spectrum, on which the evidence of all directions adds up. It must also
    suit their slowest mode, such as a hidden regime, as far as that spreads the statistic.
    """
    slowest, rule = terms[:, :SLOWEST], _rule(terms, shortest)
    copies, mode = min(_freedom(slowest), freedom), _slowest_mode(terms)
    share = max(np.square(mode[:SLOWEST]).sum() / max(np.square(slowest).sum(), 1e-300), 1e-6)
    own = _choice(mode[None], rule._replace(tolerance=rule.tolerance / (share * np.sqrt(copies))))
    tolerance = np.where(own.n_terms >= spectra.EDGES, rule.tolerance, np.nan)
    spectrum = np.sqrt(np.square(terms).sum(axis=0, keepdims=True) / freedom)
    mean = _choice(spectrum, rule._replace(copies=copies, tolerance=tolerance))
    inflation = max(mean.inflation.item(), np.sqrt(1 + share * (own.inflation.item() ** 2 - 1)))
    persistent = mean.least_deficit.item() > calibration.PERSISTENT_DEFICIT
    return Calibration(terms[:, : mean.n_terms.item()] * inflation, mode, persistent)


def _rule(terms: Floats, shortest: int) -> spectra.TermRule:
    """That of several samples, for one spectrum. K stays in the slower half of a sample's terms."""
    return spectra.rule(Pearson.name, 2)._replace(copies=1, share=shortest // 2 / terms.shape[1])


def _slowest_mode(terms: Floats) -> Floats:
    """The terms along the direction in which the slowest ones are largest.

    The odd terms choose it for the even ones, and these for the odd, so the choice adds no slope.
    """
    mode = np.empty(terms.shape[1])
    for first in (0, 1):
        others = terms[:, 1 - first : SLOWEST : 2]
        direction = others @ np.linalg.eigh(others.T @ others)[1][:, -1]
        mode[first::2] = direction @ terms[:, first::2] / (np.linalg.norm(direction) or 1)
    return mode


def pvalue(terms: Floats, residuals: Floats, statistic: float) -> float:
    """By rotation, if residuals of this shape had this statistic."""
    return _core.rotation_pvalue(
        np.ascontiguousarray(terms),
        weights=np.ones(len(terms)),
        process=np.ascontiguousarray(residuals),
        observed=statistic,
        statistic=_UNIT.statistic,
        monte_carlo=_NO_DRAWS,
    )


def standard_errors(terms: Floats, shortest: int) -> tuple[Floats, Floats]:
    """The standard error of each row's estimate, from its own K terms; and that K."""
    choice = _choice(terms, _rule(terms, shortest))
    sums = np.square(terms).cumsum(axis=1)[np.arange(len(terms)), choice.n_terms - 1]
    return choice.inflation * np.sqrt(sums / choice.n_terms), choice.n_terms.astype(np.float64)


def _freedom(terms: Floats) -> float:
    """The degrees of freedom of a chi-square law that has the statistic's relative spread."""
    gram = terms.T @ terms
    lengths, apart = np.diag(gram), ~np.eye(len(gram), dtype=bool)
    products = np.outer(lengths, lengths)[apart].sum()
    return float(np.clip(products / max(np.square(gram[apart]).sum(), 1e-300), 1, len(terms)))


def _choice(terms: Floats, rule: spectra.TermRule) -> "_core.TermChoices":
    return _core.choose_terms(_process(terms), rule=rule, threads=1)


def _process(terms: Floats) -> Process:
    """One series a row, with one estimate, whose variance would be 1 on independent data."""
    zeros, counts = np.zeros(len(terms)), np.full(len(terms), terms.shape[1])
    nothing = np.empty((len(terms), 0))
    sample = SortedSample(nothing, nothing.astype(np.int32), counts)
    block = SortedBlock((sample,), (counts,), np.arange(len(terms)), ONE_SERIES, 1, 1)
    given = GivenTerms(np.ascontiguousarray(terms[:, None]), counts, zeros)
    return Process(zeros[:, None], zeros, _UNIT, given, block)
