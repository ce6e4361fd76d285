"""One model's curve in another model's parameters."""

import numpy as np
from numpy.typing import ArrayLike

from ..retention import Curve, Model
from .single import fit


def convert(curve: Curve, model: str, h: ArrayLike | None = None) -> Model:
    """The curve of another model that is closest to `curve` at the suctions `h`, with the same theta_s.

    By default `h` is 100 suctions, evenly spaced in ln h, from a tenth of where Se is 0.99 to where it is
    0.01 or h is 10^6. Conductivity does not carry over: it depends on the wet end, where models differ most.
    """
    h = conversion_suctions(curve) if h is None else h
    return fit(h, curve.theta(h), model, fixed={"theta_s": curve.theta_s}).curve


def conversion_suctions(curve: Curve) -> np.ndarray:
    wet, dry = np.clip(curve.head(curve.theta_at([0.99, 0.01])), 1e-6, 1e6)
    return np.geomspace(wet / 10, dry, 100)
