"""One entry for each family that is treated specially. No other module names a family."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..scipy.continuous import Continuous
from ..search.family import SciPyFamily
from ..traits import Branches, Limit, ShapeRange, Traits
from . import (
    circular,
    extreme_values,
    gamma_relatives,
    hyperbolic,
    landmarks,
    normal_relatives,
    own_fits,
    piecewise,
)
from .common import CommonFamily


@dataclass(frozen=True, eq=False)
class Entry(Traits):
    """A family's traits, and the code that stands in for the general code.

    `name` is the family's name in `scipy.stats` or `depgof.models`.
    """

    functions: type[Continuous] | None = None  # Replaces SciPy's density, cdf or quantiles.
    functions_when_fitted: type[Continuous] | None = None  # Does so for a fitted law alone.
    # Fits exact values; recorded ones take the general search. A subclass of `CommonFamily` means
    # that the core has routines for the family, under the same name.
    fit: type[SciPyFamily] = SciPyFamily
    known_by_default: Mapping[str, float] = field(default_factory=dict)
    vector_parameter: bool = False  # Such a family can be tested, but not fitted.
    # The parameters of a law of this family that is given as another kind of object, or else None.
    recognise: Callable[[Any], tuple[Any, ...] | None] | None = None

    @property
    def in_core(self) -> bool:
        return issubclass(self.fit, CommonFamily)


_RECEDING_EDGE = ("loc", "scale")  # Both must be free for the edge to move off to infinity.

_COMMON = (
    Entry(
        "gamma",
        fit=CommonFamily,
        shape_ranges=(ShapeRange(start=1.5, low=0.01),),
        limit=Limit(1e7, flat_from=1e3, needs_free=_RECEDING_EDGE),  # The normal law.
    ),
    Entry(
        "genextreme",
        functions=extreme_values.ExtremeValue,
        fit=CommonFamily,
        shape_ranges=(ShapeRange(start=0.01, low=-10, high=0.97),),
    ),
    Entry("genpareto", fit=CommonFamily, shape_ranges=(ShapeRange(start=0.2, low=-0.97, high=20),)),
    Entry(
        "johnsonsu",
        fit=own_fits.JohnsonFamily,
        whole_line=True,
        shape_ranges=(
            ShapeRange(start=0, low=-30, high=30),
            ShapeRange(start=1.5, low=0.05, high=100),
        ),
    ),
    Entry(
        "lognorm",
        fit=CommonFamily,
        shape_ranges=(ShapeRange(start=0.7, high=30),),
        limit=Limit(1e-4, flat_from=0.02, needs_free=_RECEDING_EDGE),  # The normal law.
    ),
    Entry(
        "lognormal_mixture",
        functions=normal_relatives.Mixture,
        fit=CommonFamily,
        whole_line=True,
        shape_ranges=(ShapeRange(start=0.4, high=4.9),),
        limit=Limit(0.005, flat_from=0.07),  # The normal law.
    ),
    Entry(
        "norm",
        fit=own_fits.NormalFamily,
        whole_line=True,
        recognise=normal_relatives.normal_parameters,
    ),
    Entry(
        "t",
        fit=CommonFamily,
        whole_line=True,
        shape_ranges=(ShapeRange(start=5, low=0.05),),
        limit=Limit(1e4, flat_from=100),  # The normal law.
    ),
    Entry(
        "weibull_min",
        fit=CommonFamily,
        shape_ranges=(ShapeRange(start=1.3, low=0.02),),
        limit=Limit(1e4, flat_from=100, needs_free=_RECEDING_EDGE),  # Gumbel's law of minima.
    ),
)

_OTHERS = (
    Entry("betaprime", functions=gamma_relatives.BetaPrime),
    Entry(
        "dpareto_lognorm",
        functions=normal_relatives.DoubleParetoLognormal,
        fit=own_fits.DoubleParetoFamily,
    ),
    Entry("foldcauchy", landmarks=landmarks.folded_cauchy),
    Entry(
        "gengamma",
        functions=gamma_relatives.GeneralisedGamma,
        branches=Branches(shape=1, split=0, both_fit=False),
        limit_has_edge=True,
    ),
    Entry("genhyperbolic", functions=hyperbolic.GeneralisedHyperbolic, within_previous=2),
    Entry("geninvgauss", functions=hyperbolic.GeneralisedInverseGaussian),
    Entry("genlogistic", functions=extreme_values.GeneralisedLogistic, limit_has_edge=True),
    Entry(
        "gennorm",
        functions=gamma_relatives.GeneralisedNormal,
        fit=own_fits.GeneralisedNormalFamily,
        limit_has_edge=True,
    ),
    Entry("halfgennorm", functions=gamma_relatives.HalfGeneralisedNormal, limit_has_edge=True),
    Entry("invgauss", slow_quantiles=True),
    # A value costs n ** 2 operations, and from n = 100 on the law is all but normal.
    Entry("irwinhall", functions=piecewise.IrwinHall, largest_whole=100),
    Entry(
        "kappa4",
        functions=extreme_values.Kappa,
        branches=Branches(shape=0, split=-1, both_fit=True),
    ),
    Entry("ksone", slow_density=True),
    Entry("kstwo", slow_density=True),
    Entry("laplace", fit=own_fits.LaplaceFamily),
    Entry("laplace_asymmetric", fit=own_fits.AsymmetricLaplaceFamily),
    Entry("levy_stable", slow_density=True),
    Entry(
        "loguniform",
        fit=own_fits.LogUniformFamily,
        edge_shapes={"lower": 0, "upper": 1},
        above_previous=1,
    ),
    Entry("nbinom", real_shapes=True),
    Entry("nct", functions=normal_relatives.NoncentralT, slow_quantiles=True),
    Entry("ncx2", slow_quantiles=True),
    Entry("norminvgauss", functions=hyperbolic.NormalInverseGaussian, within_previous=1),
    Entry("pearson3", functions=gamma_relatives.PearsonThree),
    Entry("poisson_binom", vector_parameter=True),
    Entry("recipinvgauss", landmarks=landmarks.reciprocal_inverse_gaussian),
    Entry("rel_breitwigner", landmarks=landmarks.breit_wigner),
    Entry(
        "skewnorm",
        functions=normal_relatives.SkewNormal,
        fit=own_fits.SkewNormalFamily,
        slow_quantiles=True,
    ),
    Entry("studentized_range", slow_density=True),
    Entry("trapezoid", functions=piecewise.Trapezoid, above_previous=1),
    Entry("triang", functions=piecewise.Trapezoid),
    Entry("truncexpon", edge_shapes={"upper": 0}),
    Entry(
        "truncnorm",
        functions=normal_relatives.TruncatedNormal,
        edge_shapes={"lower": 0, "upper": 1},
    ),
    Entry("truncpareto", edge_shapes={"upper": 1}),
    Entry("truncweibull_min", edge_shapes={"lower": 1, "upper": 2}),
    Entry("tukeylambda", branches=Branches(shape=0, split=1, both_fit=True)),
    Entry(
        "vonmises",
        functions_when_fitted=circular.VonMises,
        fit=circular.VonMisesFamily,
        known_by_default={"scale": 1},
    ),
    Entry("vonmises_line", known_by_default={"scale": 1}),
    Entry("wald", slow_quantiles=True),
)

ENTRIES = _COMMON + _OTHERS
