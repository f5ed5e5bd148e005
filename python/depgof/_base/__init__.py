"""Types, checks of arguments, warnings, threads, and what makes a name public."""

import numpy as np

from . import places as places  # Before the core loads OpenMP.

# isort: split
from .. import _core as _core  # The layers take it from here, and never import the package itself.

if np.dtype(np.int_).itemsize < np.dtype(np.intp).itemsize:
    raise ImportError(
        f"on Windows, depgof needs NumPy 2 or later, not {np.__version__}, whose integers have 32 "
        "bits and would overflow on long series; upgrade NumPy"
    )
