"""The text of the parameters that many public functions share, written once."""

import inspect
import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])

_PARAMETERS = """
rvs : array_like
    A series or a panel, oldest first. NumPy, pandas, Polars, xarray and Dask objects all work.
cdf : str, distribution or callable
    The law: a SciPy distribution or its name, with `args`; a frozen distribution; a random
    variable; a `Recorded` law; or a vectorised cdf. A law with a `pmf` is discrete, and a bare cdf
    is checked for jumps at the tied values of the data. If the law's parameters come from the same
    data, use `goodness_of_fit`.
args : tuple, optional
    The law's parameters. For a SciPy distribution, each may hold one value for each series: by
    label if both have labels, and otherwise by NumPy's rules.
alternative : {"two-sided", "less", "greater"}, default "two-sided"
    For KS alone. "greater" looks for an ECDF above the law, or above that of the second sample,
    and "less" for one below it.
method : str, optional
    Accepted from SciPy calls, and without effect.
mode : str, optional
    SciPy's older name for `method`.
keepdims : bool, default False
    Keep the time axis in the result's arrays, with a length of one.
dependence : {"auto", "volatility", "long", "reference", "iid"}, Kernel or model, default "auto"
    "auto" measures it on each series, and needs a memory that is short beside the series.
    "volatility", for returns, also allows for long memory in the size of the values. "long" allows
    for it in their level too, at a price in power. "reference", for two samples, measures it on
    the first alone, and tests that the second continues its process. "iid" gives the classical
    limit law. A `Kernel`, a model from `depgof.models` or a fitted `arch` model is taken as known.
period : float, str or list, optional
    The length of a season's cycle: in steps, such as 365.25, or with dates also "1D", "7D" or
    "1Y". A list gives several. Samples are then compared phase by phase, and without dates each
    follows the one before. A law is that over whole cycles, and a broken last one is left out.
pool : bool, default False
    Take a panel, or a series whose dates repeat, as one sample with several values a time, and give
    the result of one series. The dependence between the values of a time is measured with the rest.
quantile_range : (float, float), optional
    Test only between these two levels of the law, such as (0, 0.05) for the lower tail.
x : array_like
    A series or a panel, oldest first. NumPy, pandas, Polars, xarray and Dask objects all work.
lags : int or sequence of int
    The lags t, in steps of the series.
bias_correction : bool, default True
    With n pairs, multiply by ``n u / floor(n u)`` on each side, which removes the bias that
    rounding the counts brings. It needs n >= `grid`.
stderr : bool, default False
    Also measure standard errors, which `plot` then shows. They allow for a short memory in time,
    for ranking, and for dependence between the series of a panel. A 95% interval reaches 2.12 of
    them to either side. They need a table of `grid` by `grid` counts for each thread.
axis : int or str, default 0
    The time axis, by number or by name. Each position along the other axes is a series.
nan_policy : {"raise", "omit", "propagate"}, default "raise"
    What to do with NaN inside a series. NaN at either end is always dropped.
grid : int, default 100
    The number of equal cells into which the levels of the law are cut. In a test, a `Kernel`
    brings its own.
n_draws : int, optional
    The Monte Carlo draws, which only KS needs. By default 10,000 if the dependence is measured,
    and otherwise 20,000. Fewer are made where they give a large p-value to 3% of itself.
rng : int or numpy.random.Generator, optional
    The seed of any draws, and of any breaking of ties. None is a fixed seed, so a call repeats.
workers : int, optional
    The number of threads. By default, as many as the process may use.
executor : concurrent.futures.Executor or distributed.Client, optional
    Shares out the work, with no change to the result.
progress : bool, default False
    Show a progress bar.
n : int
    The number of observations.
order : int, optional
    The highest power of the correlation that is kept. 1 is the paper's expansion; by default
    nothing is left out.
kernel : Kernel
    The covariance of the empirical process.
"""
_ENTRY = re.compile(r"^(\w+)(?:, (\w+))? : .*(?:\n    .*)*", re.MULTILINE)
_SHARED = {entry[1]: entry[0] for entry in _ENTRY.finditer(_PARAMETERS)}
_SECTION = re.compile(r"(?<=^Parameters\n----------\n)(?:.+\n)+", re.MULTILINE)


def with_parameters(text: str) -> Callable[[_Function], _Function]:
    """As `shared_parameters`, for a family of functions that has its own text for some."""
    entries = _SHARED | {entry[1]: entry[0] for entry in _ENTRY.finditer(text)}
    return lambda function: _completed(function, entries)


def shared_parameters(function: _Function) -> _Function:
    """Complete the section Parameters from the shared text, in the order of the signature.

    The section lists the function's own parameters, and ends in ``...`` for the others.
    """
    return _completed(function, _SHARED)


def _completed(function: _Function, entries: dict[str, str]) -> _Function:
    if function.__doc__ is None:  # Under python -OO.
        return function

    def completed(section: re.Match[str]) -> str:
        own = {name: e[0] for e in _ENTRY.finditer(section[0]) for name in e.groups()}
        names = (name for name in inspect.signature(function).parameters if name != "self")
        return "\n".join(dict.fromkeys(own.get(name) or entries[name] for name in names)) + "\n"

    text = _SECTION.sub(completed, inspect.cleandoc(function.__doc__) + "\n")
    function.__doc__ = textwrap.indent(text, "    ").lstrip()
    return function
