"""Which cells of a table stand out, and in which sample."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..._base.types import Floats, Ints
from . import measured
from .table import Table


class CellTests(NamedTuple):
    """One entry a cell, for the sample in which its share stands farthest from the others'."""

    sample: Ints  # Of two samples, the second.
    z: Floats  # Positive if the share is higher in that sample.
    pvalue: Floats  # Two-sided, and allowing for the choice of the sample.


def tested(table: Table, terms: Floats | None, shortest: int) -> CellTests:
    """Student's test of each adjusted residual, or without terms the normal one."""
    weights, cells = table.sizes / table.sizes.sum(), np.arange(len(table.shares))
    units = np.sqrt(np.outer(1 - weights, np.maximum(1 - table.shares, 1e-300)))
    adjusted, tests = table.residuals / units, len(weights) if len(weights) > 2 else 1
    errors, freedom = np.ones_like(adjusted), np.full_like(adjusted, np.inf)
    if terms is not None:
        rows = (terms / units[:, :, None]).reshape(adjusted.size, -1)
        found = measured.standard_errors(rows, shortest)
        errors, freedom = (each.reshape(units.shape) for each in found)
        # A sample that lacks a category shows none of its variance.
        errors = np.maximum(errors, np.sqrt(weights @ np.square(errors)))
        # A few runs may all be short by chance, so no cell counts as less persistent than most.
        errors = np.maximum(errors, np.median(errors))
        errors[errors < 1e-9] = 1
    z = adjusted / errors
    tails = special.stdtr(np.minimum(freedom, 1e12), -np.abs(z))
    sample = tails.argmin(axis=0) if tests > 1 else np.ones_like(cells)
    return CellTests(sample, z[sample, cells], np.minimum(2 * tests * tails[sample, cells], 1))
