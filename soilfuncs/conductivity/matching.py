"""Qazi's (1970) two matching factors, which compare a calculated conductivity curve with a measured one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..checks import InputError, positive, within
from .agreement import log_means


class MatchingFactors(NamedTuple):
    fmt: float  # measured / calculated, at the wettest measurement
    fmb: float | None  # measured / (FMT × calculated) at the driest; None if there is only one water content


def matching_factors(theta: ArrayLike, measured: ArrayLike, calculated: ArrayLike) -> MatchingFactors:
    """FMT and FMB, from both conductivities at each water content. Parallel curves have FMB = 1.

    Repeated measurements at one water content count by their geometric mean.
    """
    measured, calculated = positive("measured K", measured), positive("calculated K", calculated)
    if measured.shape != calculated.shape:
        raise InputError(
            f"there are {measured.size} measured conductivities but {calculated.size} calculated"
        )
    ratio = np.exp(log_means(within("water content", theta, 0, 1), measured / calculated)[1])
    return MatchingFactors(float(ratio[-1]), float(ratio[0] / ratio[-1]) if len(ratio) > 1 else None)
