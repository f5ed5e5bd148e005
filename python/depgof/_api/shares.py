"""What the result of one series of categories keeps, and how it is read and drawn."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypedDict

import numpy as np
from scipy import special

from .._base.types import Floats, Ints, frozen
from .._data.names import spoken
from .._inference.adjustment import adjusted
from .._inference.categories import measured
from .._inference.categories.engine import Detail
from .._inference.nulls.base import inverted
from .._render import results as figures
from .._render.text import Report
from .components import Components

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MISSING = "(missing)"
_NAMED, _LISTED, _DRAWN = 3, 10, 15  # Categories in a cell's name; cells in a summary, in a plot.


class Shares(TypedDict):
    """It is pickled as it stands, so a change of a key needs a new version of `Result`.

    A cell is a category, or several rare ones. The cells are in the order of their p-values.
    """

    names: tuple[str, ...]  # Of the cells.
    categories: int  # Their number, before any were merged.
    counts: Floats  # [sample, cell]
    sample: Ints  # The one in which each cell stands out,
    z: Floats  # its share there less that in the others, over the standard error,
    pvalue: Floats  # and the test of that.
    rotated: Floats | None  # The residuals, then the K terms, as columns in any orthonormal basis.


def kept(detail: Detail, labels: Sequence[Any] | None) -> Shares:
    """Without labels, the codes are the caller's own numbers."""
    table, tests, rotated = detail.table, detail.tests, None
    values = [None if v != v else labels[int(v)] if labels else v for v in detail.values.tolist()]
    texts, members = _texts(values), [list[int]() for _ in table.shares]
    excess = detail.counts - np.outer(table.sizes / table.sizes.sum(), detail.counts.sum(axis=0))
    for category in np.argsort(-np.abs(excess).max(axis=0), kind="stable").tolist():
        members[table.cells[category]].append(category)
    names = [
        ", ".join(texts[category] for category in each[:_NAMED])
        + f" and {len(each) - _NAMED:,} more" * (len(each) > _NAMED)
        for each in members
    ]
    if detail.terms is not None:
        rotated = np.asarray(np.linalg.qr(np.c_[table.residuals.ravel(), detail.terms], "r"))
    order = np.lexsort((-np.abs(tests.z), tests.pvalue))
    return Shares(
        names=tuple(names[cell] for cell in order),
        categories=len(values),
        counts=table.counts[:, order],
        sample=tests.sample[order],
        z=tests.z[order],
        pvalue=tests.pvalue[order],
        rotated=rotated,
    )


def _texts(values: Sequence[Any]) -> list[str]:
    """Text is quoted only where it could be taken for another category, or for none."""

    def shown(value: Any, quoted: bool) -> str:
        if isinstance(value, str) and not quoted:
            return value
        return _MISSING if value is None else spoken(value).removesuffix(".0")

    texts = [shown(value, False) for value in values]
    clear = len(set(texts)) == len(texts) and all(t.isprintable() and t.strip() for t in texts)
    return texts if clear else [shown(value, True) for value in values]


def _freedom(shares: Shares) -> int:
    return (len(shares["counts"]) - 1) * (len(shares["names"]) - 1)


def _moved(shares: Shares) -> Any:
    """Which cells stand out at 5%, allowing for their number by Holm's rule.

    Two cells make one test between them.
    """
    pvalue = shares["pvalue"]
    return (adjusted(pvalue, "holm") if len(pvalue) > 2 else pvalue) <= 0.05


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def _readings(shares: Shares, samples: Sequence[str]) -> list[str]:
    counts, readings = shares["counts"], [""] * len(shares["names"])
    for cell in np.flatnonzero(_moved(shares)):
        i = shares["sample"][cell]
        here, size = counts[i, cell], counts[i].sum()
        rest = (counts[:, cell].sum() - here) / (counts.sum() - size)
        way = "more common in" if shares["z"][cell] > 0 else "less common in"
        way = "only in" if not rest else "absent from" if not here else way
        readings[cell] = f"{way} {samples[i]}: {_percent(here / size)} against {_percent(rest)}"
    return readings


def components(shares: Shares, samples: Sequence[str], warnings: tuple[str, ...]) -> Components:
    z, pvalue = (frozen(each.copy()) for each in (shares["z"], shares["pvalue"]))
    subject = " against ".join(samples) if len(samples) == 2 else f"{len(samples)} samples"
    readings = tuple(_readings(shares, samples))
    return Components(shares["names"], z, pvalue, readings, warnings, subject)


def critical_value(shares: Shares, alpha: float, observed: float) -> float:
    if (rotated := shares["rotated"]) is None:
        return float(special.chdtri(_freedom(shares), alpha)) if _freedom(shares) else np.inf
    residuals, terms = rotated[:, 0], rotated[:, 1:]
    return inverted(lambda value: measured.pvalue(terms, residuals, value), alpha, observed, 1e-9)


def amended(report: Report, shares: Shares | None, samples: Sequence[str]) -> Report:
    """The report of any test, with the categories that moved in place of the grid."""
    facts = [fact for fact in report.facts if fact[0] != "grid"]
    if shares is not None:
        cells, total = len(shares["names"]), shares["categories"]
        facts.append(("categories", f"{total:,}" + f", merged into {cells:,}" * (cells < total)))
        pairs = zip(shares["names"], _readings(shares, samples), strict=True)
        moved = [f"{name} is {reading}" for name, reading in pairs if reading]
        more = [f"and {len(moved) - _LISTED:,} more, in components()"] * (len(moved) > _LISTED)
        lines = moved[:_LISTED] + more or ["none stands out by itself"]
        facts += [("moved at 5%" * (i == 0), line) for i, line in enumerate(lines)]
    return report._replace(facts=facts)


def plot(shares: Shares, samples: Sequence[str], title: str, ax: "Axes | None") -> "Axes":
    counts, names = shares["counts"], shares["names"]
    rows = (counts / counts.sum(axis=1, keepdims=True))[:, :_DRAWN]
    keys = (name.removeprefix("samples[").removesuffix("]") for name in samples)
    return figures.shares(
        ax,
        names[:_DRAWN],
        dict(zip(keys, rows, strict=True)),
        moved=_moved(shares)[:_DRAWN],
        title=title,
        ylabel=f"the {_DRAWN} of {len(names):,} that differ most clearly" * (len(names) > _DRAWN),
    )
