"""A model that is known only through its simulations."""

import pickle
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks
from ..._base.docstrings import shared_parameters
from ..._base.public import State, Stored
from ..._base.types import Floats, floats
from ..._kernels.kernel import Kernel
from .arch_fits import ArchFit, is_from_arch
from .kernel_table import KernelTable

_SERIES = 800  # A variance from so many normal values has a standard error of sqrt(2 / 800) = 5%.
_LENGTHS = (2**12, 2**14, 2**16)  # Each is simulated only if those before it do not serve.
_BURN_IN = 4  # One part in so many more is simulated first, and dropped.
_AT_ONCE = 2**21  # Values.


class Simulated(Stored):
    """The dependence of any stationary process that can be simulated.

    The model simulates 800 series when it is made, from a fixed seed. They give the kernel at every
    length, with a standard error of at most 5% in the variances of the ECDF. It simulates again
    only for a series of more than 4096 values, if the memory lasts beyond some hundreds of steps.

    Parameters
    ----------
    source : callable or fitted arch model
        ``source(n, rng)`` returns one stationary series of `n` values, drawn from the
        `numpy.random.Generator` `rng`. Only the order of the values matters, not their law. A model
        of the package `arch` is the result of its ``fit()`` or ``fix()``.

    Raises
    ------
    ValueError
        If the process is not stationary.

    Notes
    -----
    The source must take its random numbers from `rng`, and may give ties. It is asked for four
    million values, so one that loops over them in Python is slow. The model keeps a table of about
    1 MB, which is what an executor's workers receive. A pickle holds that table, and the source too
    if it can.

    Beyond 4096 values, the kernel is extrapolated if the long-run variances grow by less than 15%
    between lags of some 400 and 1500, so fainter long memory is missed. Otherwise the model
    simulates series of 16,384 values, and then of 65,536, and refuses if its memory outlasts those
    too.

    A source is refused if the law in one eighth of the time differs from that in the whole by six
    standard errors. That finds random walks and trends, and some FIGARCH fits that are slow to
    forget their start. It does not find a short season with a fixed phase, so draw the phase at
    random.

    These fits of `arch` are refused too:

    - IGARCH, RiskMetrics, a persistence of 1 or more, and a mean with a unit root;
    - an optimiser that failed, or residuals far from white noise, as when `arch` is given prices,
      or returns that are not in per cent;
    - exogenous regressors and ``FixedVariance``, for which you can write a source.

    Examples
    --------
    >>> def moving_maximum(n, rng):
    ...     steps = rng.random(n + 1)
    ...     return np.maximum(steps[1:], steps[:-1])
    >>> model = depgof.models.Simulated(moving_maximum)
    >>> round(model.kernel(1000).effective_size_ratio("cvm"))  # N / N_eff
    2
    """

    def __init__(self, source: Callable[[int, np.random.Generator], ArrayLike] | Any) -> None:
        if is_from_arch(source):
            self._name = ArchFit(source).label
        elif callable(source):
            self._name = getattr(source, "__name__", type(source).__name__)
        else:
            raise TypeError(
                "source must be a function of (n, rng) or a fitted arch model, not "
                f"{type(source).__name__}"
            )
        self._source: Any = source
        self._lock = threading.Lock()
        self._tables = [KernelTable.measured(self._batches(_LENGTHS[0]))]

    def __repr__(self) -> str:
        return f"Simulated({self._name})"

    @shared_parameters
    def kernel(self, n: int, grid: int = 100) -> Kernel:
        """The kernel of a series of finite length, to within the error of the simulation.

        Parameters
        ----------
        ...

        Returns
        -------
        Kernel
        """
        n, grid = checks.integer("n", n, 1, checks.MAX_LENGTH), checks.grid_size(grid)
        return self._table(n).kernel(n, grid)

    def _table(self, n: int) -> KernelTable:
        """The first table that serves, so that no earlier call can change a kernel."""
        with self._lock:
            for index, length in enumerate(_LENGTHS):
                if index == len(self._tables):
                    self._tables.append(KernelTable.measured(self._batches(length)))
                if self._tables[index].serves(n):
                    return self._tables[index]
        raise ValueError(
            f"the model's memory is too long to simulate for a series of {n:,} values; it serves "
            f"up to {_LENGTHS[-1]:,}"
        )

    def _batches(self, length: int) -> Iterator[Floats]:
        """Independent series, one a row."""
        if self._source is None:
            raise ValueError(
                "this series needs a longer simulation, but the model's source could not be "
                "pickled with it; call the model's kernel(n) with the series' length beforehand"
            )
        rng, burn_in = checks.generator(None), length // _BURN_IN
        for rows in np.array_split(range(_SERIES), -(-_SERIES * length // _AT_ONCE)):
            yield _draw(self._source, len(rows), burn_in + length, rng)[:, burn_in:]

    def _draw(self, series: int, length: int, rng: np.random.Generator) -> Floats:
        """Independent series, one a row, from their very start."""
        if self._source is None:
            raise ValueError(
                "this test simulates the model, whose source could not be pickled with it; make "
                "the source a function at the top level of a module"
            )
        return _draw(self._source, series, length, rng)

    def _to_plain(self, state: State) -> None:
        del state["_lock"]
        state["_tables"] = [(t.levels, t.lengths, t.matrices) for t in self._tables]
        try:
            pickle.dumps(self._source)
        except Exception:  # A lambda, say. The tables serve without it.
            state["_source"] = None

    def _from_plain(self, state: State) -> None:
        state["_lock"] = threading.Lock()
        state["_tables"] = [KernelTable(*table) for table in state["_tables"]]


def _draw(source: Any, series: int, length: int, rng: np.random.Generator) -> Floats:
    if is_from_arch(source):
        return ArchFit(source).draw(series, length, rng)
    batch = np.array([_checked(source(length, rng), length) for _ in range(series)])
    if np.ptp(batch[0]) > 0 and (batch == batch[0]).all():
        raise ValueError("source returns the same series every time; make it draw from rng")
    return batch


def _checked(returned: Any, n: int) -> Floats:
    values = np.asarray(returned)
    if values.dtype.kind not in "biuf":
        raise TypeError(f"source must return real numbers, not {values.dtype} values")
    if values.shape != (n,):
        raise ValueError(f"source({n}, rng) must return the shape ({n},), not {values.shape}")
    if np.isinf(values).any():
        raise ValueError("source returned infinite values; if it explodes, it is not stationary")
    if np.isnan(values).any() or np.ma.is_masked(returned):
        raise ValueError("source returned NaN or masked values; it must give a series without gaps")
    return floats(values).copy()  # The source may fill the same array again.
