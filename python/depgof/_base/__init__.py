"""Types, checks of arguments, warnings, threads, and what makes a name public."""

from . import places as places  # Before the core loads OpenMP.

# isort: split
from .. import _core as _core  # The layers take it from here, and never import the package itself.
