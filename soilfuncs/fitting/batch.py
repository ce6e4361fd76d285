"""Many samples in flat arrays, so that work and memory follow the number of points."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..checks import Array

Index = NDArray[Any]


def ranks(counts: Index) -> Index:
    """0, 1, ..., count - 1 for each count in turn."""
    return np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)


@dataclass(frozen=True)
class Batch:
    """Samples end to end, each with at least one point and sorted by suction."""

    h: Array
    theta: Array
    weight: Array
    counts: Index

    @classmethod
    def sorted(cls, sample: Index, h: Array, theta: Array, weight: Array) -> Self:
        """Sorting on every column makes the result independent of row order, to the last bit."""
        order = np.lexsort((weight, theta, h, sample))
        counts = np.bincount(sample)
        return cls(h[order], theta[order], weight[order], counts[counts > 0])

    def __len__(self) -> int:
        return len(self.counts)

    @cached_property
    def first(self) -> Index:
        return self.counts.cumsum() - self.counts

    @cached_property
    def last(self) -> Index:
        return self.first + self.counts - 1

    @cached_property
    def sample(self) -> Index:
        """The sample of each point."""
        return self.spread(np.arange(len(self)))

    @cached_property
    def moments(self) -> Array:
        """The sums of w, w theta and w theta^2 in each sample."""
        return self.sum(np.array([self.weight, self.weight * self.theta, self.weight * self.theta**2]))

    @cached_property
    def new_suction(self) -> Index:
        """Whether a point is its sample's first at that suction."""
        new = np.concatenate([[True], self.h[1:] != self.h[:-1]])
        new[self.first] = True
        return new

    def sum(self, points: Index) -> Index:
        return np.add.reduceat(points, self.first, axis=-1)

    def spread(self, samples: Any) -> Any:
        """A value for each sample, repeated for each of its points. A plain number stays as it is."""
        return samples.repeat(self.counts, axis=-1) if isinstance(samples, np.ndarray) else samples

    def take(self, samples: Index) -> Self:
        """The given samples, which may repeat."""
        counts = self.counts[samples]
        points = (self.first[samples] - counts.cumsum() + counts).repeat(counts) + np.arange(counts.sum())
        taken = type(self)(self.h[points], self.theta[points], self.weight[points], counts)
        vars(taken)["moments"] = self.moments[:, samples]  # the search takes often, and the sums are the same
        return taken

    def merged(self, most: int) -> Self:
        """One mean point for each suction, which leaves the optimum where it is.

        A sample that would still have more than `most` is averaged into that many groups.
        """
        new = self.new_suction.astype(int)
        distinct = self.spread(self.sum(new))
        rank = new.cumsum() - self.spread(new.cumsum()[self.first])
        starts = self.new_suction & ((rank * most // distinct) != ((rank - 1) * most // distinct))
        at = np.flatnonzero(starts)
        weight = np.add.reduceat(self.weight, at)
        # As an offset from the group's first suction, so that a single suction stays exact.
        offset = self.h - self.h[at][starts.cumsum() - 1]
        h = self.h[at] + np.add.reduceat(self.weight * offset, at) / weight
        theta = np.add.reduceat(self.weight * self.theta, at) / weight
        return type(self)(h, theta, weight, self.sum(starts.astype(int)))
