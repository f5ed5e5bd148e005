"""The null law of a statistic of the whole sample, which is that of most tests."""

from ..._kernels.draws import MonteCarlo
from ..dependence.method import Calibrated, FlatTerms, Halves, KnownKernels, Prediction
from . import either, limit, mixture, rotation
from .base import Significance


def whole_sample(calibrated: Calibrated, monte_carlo: MonteCarlo) -> Significance:
    match calibrated:
        case FlatTerms():
            return rotation.significance(calibrated, monte_carlo)
        case Prediction():
            return mixture.significance(calibrated, monte_carlo)
        case Halves():
            return either.significance(calibrated, monte_carlo)
        case KnownKernels():
            return limit.significance(calibrated, monte_carlo)
