"""A column of categories as a series of numbers, whose law changes if their shares do.

Each value is scored by how far its own category has exceeded its share among the latest values.
Categories that have grown come more often and score higher, so any change raises the scores. But
scores from one window depend on each other, which is too dear for a few categories. Those are just
numbered from the commonest, as a change of their shares moves the mean or the spread of that.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.types import Floats, Ints
from ..._data.encoding import Encoded

_MOST_NAMED = 250  # The rarer categories, and all new ones, count as one.
_FEWEST_SEEN = 5  # In the reference, for a category to count on its own.
_FEW, _WINDOW_A_CATEGORY = 5, 6
_FOLDS = 5


@dataclass
class Shares:
    labels: tuple[Any, ...]  # The category of each code. One more code stands for all the others.
    shares: Floats  # Of each code, in the reference.
    recent: Ints  # The codes of the latest values.

    @staticmethod
    def labels_of(column: Encoded) -> tuple[Any, ...]:
        """The commonest first."""
        counts = np.bincount(column.codes[column.codes >= 0], minlength=len(column.labels))
        order = sorted(range(len(counts)), key=lambda i: (-counts[i], str(column.labels[i])))
        kept = [i for i in order[:_MOST_NAMED] if counts[i] >= _FEWEST_SEEN] or order[:1]
        return tuple(column.labels[i] for i in kept)

    @classmethod
    def of_reference(cls, labels: tuple[Any, ...], codes: Floats) -> tuple["Shares", Floats]:
        """Each part of the reference is scored by the shares of the others, as later values are by
        shares that they had no part in. Its first values follow its last."""
        present, size = ~np.isnan(codes), len(labels) + 1
        known, scores = codes[present].astype(np.int64), np.full(len(codes), np.nan)

        def shares(counts: Ints) -> Floats:
            return np.asarray((counts + 0.5) / (counts.sum() + size / 2))

        window = min(_WINDOW_A_CATEGORY * size, max(1, len(known) // _FOLDS))
        counts = np.bincount(known, minlength=size)
        scoring, parts = cls(labels, shares(counts), known[-window:]), []
        for fold in np.array_split(known, _FOLDS):
            scoring.shares = shares(counts - np.bincount(fold, minlength=size))
            part, scoring.recent = scoring.scores(fold.astype(float))
            parts.append(part)
        scores[present] = np.concatenate(parts)
        return cls(labels, shares(counts), scoring.recent), scores

    def scores(self, codes: Floats) -> tuple[Floats, Ints]:
        """Those of further codes, of which NaN is missing, and what `recent` is after them."""
        if len(self.labels) <= _FEW:
            return codes, self.recent
        present, window = ~np.isnan(codes), len(self.recent)
        run = np.concatenate([self.recent, codes[present].astype(np.int64)])
        keys = run * (len(run) + window) + np.arange(len(run))  # By code, and then by time.
        ordered, own = np.sort(keys), keys[window:]
        counts = ordered.searchsorted(own) - ordered.searchsorted(own - window)
        scores = np.full(len(codes), np.nan)
        scores[present] = np.sqrt(counts) - np.sqrt(window * self.shares[run[window:]])
        return scores, run[len(run) - window :]
