"""Where to try a model's suction parameters: a row of suctions for each, and the sample of each column."""

import numpy as np

from ..checks import Array
from .batch import Batch, Index, ranks

MOST_SITES = 24  # between the points of one sample, shared among the parameters
BEYOND = np.array([-6.0, -2.5, -0.7, 0.7, 3.0])  # further sites, in ln h from the nearer end of the data


def between_points(batch: Batch, parameters: int) -> tuple[Index, Array]:
    """Between measured suctions and beyond them. Each further parameter lies at the same or a drier site."""
    if parameters == 0:
        return np.arange(len(batch)), np.empty((0, len(batch)))
    first = batch.first + (batch.h[batch.first] == 0)
    log_h, gaps = np.log(batch.h), batch.last - first
    count = np.minimum(gaps, MOST_SITES // parameters)
    inner = np.repeat(np.arange(len(batch)), count)
    left = first[inner] + (2 * ranks(count) + 1) * gaps[inner] // (2 * count[inner])
    outer = np.where(BEYOND < 0, log_h[first, None], log_h[batch.last, None]) + BEYOND
    sample = np.concatenate([inner, np.repeat(np.arange(len(batch)), len(BEYOND))])
    site = np.concatenate([(log_h[left] + log_h[left + 1]) / 2, outer.ravel()])
    order = np.lexsort((site, sample))
    sample, sites = sample[order], site[order][None]
    newest = np.arange(len(sample))
    ends = np.searchsorted(sample, sample, side="right")
    for _ in range(parameters - 1):
        count = ends[newest] - newest
        newest = newest.repeat(count) + ranks(count)
        sites = np.vstack([sites.repeat(count, axis=1), site[order][newest]])
    return sample[newest], np.exp(sites)


def every_interval(batch: Batch) -> tuple[Index, Array]:
    """The middle of the interval below each positive suction."""
    upper = np.log(batch.h)
    lower = np.concatenate([[-np.inf], upper[:-1]])
    lower[batch.first] = -np.inf
    middle = np.where(lower > -np.inf, (lower + upper) / 2, upper - 1)
    return batch.sample[batch.h > 0], np.exp(middle[None, batch.h > 0])


def step_points(batch: Batch) -> tuple[Index, Array, Array]:
    """Each point's sample, its h, and its Se on a step from the wetter points' mean to the drier ones'."""
    sample = batch.sample[batch.h > 0]
    data, h, theta = batch.take(sample), batch.h[batch.h > 0], batch.theta[batch.h > 0]
    sides = data.weight * np.array([data.h < data.spread(h), data.h > data.spread(h)])
    wet, dry = data.sum(sides * data.theta) / data.sum(sides)
    se = np.nan_to_num((theta - dry) / (wet - dry), nan=0.5).clip(0.03, 0.97)
    return sample, h, se
