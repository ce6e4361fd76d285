"""The least-squares problem for one model: its coordinates, its residuals and their derivatives."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..checks import Array, InputError
from ..retention import MODELS, Model, model_named
from .batch import Batch

LEVELS = ("theta_r", "theta_s")
SUCTION_BOUNDS = (1e-12, 1e18)  # so wide that the unit of suction does not matter
STEP = 1e-7  # of the finite differences


class Problem:
    """A model with some parameters fixed.

    The free ones are `solved` (theta_r and theta_s, which enter linearly) or `searched`. A searched
    parameter with no upper limit has the coordinate ln(value - lower limit); any other is its own coordinate.
    """

    def __init__(self, model: type[Model], fixed: Mapping[str, float] | None = None) -> None:
        self.model, self.specs = model, model.parameters()
        self.fixed = _checked(model, fixed or {})
        free = [name for name in self.specs if name not in self.fixed]
        self.solved = [name for name in free if name in LEVELS and model.separable]
        self.searched = [name for name in free if name not in self.solved]
        self.suctions = [name for name in self.searched if self.specs[name].length]
        self.free = self.solved + self.searched
        self.low, self.high = np.array([self.bounds(name) for name in self.searched]).reshape(-1, 2).T

    def is_log(self, name: str) -> bool:
        return self.specs[name].high == np.inf and self.specs[name].low >= 0

    def coordinate(self, name: str, value: Any) -> Any:
        return np.log(value - self.specs[name].low) if self.is_log(name) else value

    def value(self, name: str, coordinate: Any) -> Any:
        return self.specs[name].low + np.exp(coordinate) if self.is_log(name) else coordinate

    def bounds(self, name: str) -> Array:
        spec = self.specs[name]
        if spec.length:
            return np.sort(spec.length * np.log(SUCTION_BOUNDS))
        return self.coordinate(name, np.array(spec.bounds or (spec.low, spec.high)))

    def values(self, x: Any) -> dict[str, Any]:
        """The fixed and searched parameters, from one row of coordinates for each searched one."""
        return self.fixed | {name: self.value(name, row) for name, row in zip(self.searched, x, strict=True)}

    def saturation(self, h: Array, values: dict[str, Any]) -> Array:
        return np.exp(self.model._many(values)._log_saturation(h))

    def theta(self, h: Array, values: dict[str, Any]) -> Array:
        return values["theta_r"] + (values["theta_s"] - values["theta_r"]) * self.saturation(h, values)

    def levels(self, batch: Batch, se: Array, values: dict[str, Any]) -> tuple[Array, Array, Array]:
        """The exact optimum in 0 <= theta_r <= theta_s <= 1, and its sum of squares."""
        (w, y, yy), weighted = batch.moments, batch.weight * se
        s, ss, sy = batch.sum(weighted), batch.sum(weighted * se), batch.sum(weighted * batch.theta)
        dd, ds, dy = w - 2 * s + ss, s - ss, y - sy  # the like sums for d = 1 - Se
        theta_r, theta_s = values.get("theta_r", 0.0), values.get("theta_s", 1.0)
        if len(self.solved) == 2:
            span = np.maximum(sy - s * y / w, 0) / np.maximum(ss - s * s / w, 1e-14 * w)
            theta_s = np.minimum(y / w + span * (1 - s / w), 1)
        # From the free optimum, one step in each level reaches the constrained one.
        if "theta_r" in self.solved:
            theta_r = np.minimum(np.maximum((dy - theta_s * ds) / np.maximum(dd, 1e-14 * w), 0), theta_s)
        if "theta_s" in self.solved:
            theta_s = np.minimum(np.maximum((sy - theta_r * ds) / np.maximum(ss, 1e-14 * w), theta_r), 1)
        cost = yy + theta_r * (theta_r * dd + 2 * (theta_s * ds - dy)) + theta_s * (theta_s * ss - 2 * sy)
        return theta_r, theta_s, cost

    def linearise(self, batch: Batch, x: Array, high: Array) -> tuple[Array, Array]:
        """The solved levels at `x`, and rows of the derivatives of theta with the residual as the last.

        Differences step back from `high`, so that they never cross a kink that lies there.
        """
        k = len(x)
        step = np.where(x + STEP > high, -STEP, STEP)
        values = self.values(x[:, None] + np.eye(k, k + 1, 1)[..., None] * step[:, None])
        at_points = {name: batch.spread(value) for name, value in values.items()}
        se = np.broadcast_to(self.saturation(batch.h, at_points), (k + 1, len(batch.h)))
        theta_r, theta_s, _ = self.levels(batch, se[0], values)
        theta = batch.spread(theta_r) + batch.spread(theta_s - theta_r) * se
        solved = {"theta_r": (theta_r, 1 - se[0]), "theta_s": (theta_s, se[0])}
        rows = [solved[name][1] for name in self.solved]
        rows += [*((theta[1:] - theta[0]) / batch.spread(step)), batch.theta - theta[0]]
        return np.array([solved[name][0] for name in self.solved]).reshape(-1, len(batch)), np.array(rows)


def problems_for(model: str, fixed: Mapping[str, float]) -> list[Problem]:
    if model != "all":
        return [Problem(model_named(model), fixed)]
    models = [model for model in MODELS.values() if not model.historic]
    if unknown := set(fixed).difference(*(model.parameters() for model in models)):
        raise InputError(f"no model has a parameter {min(unknown)!r} to fix")
    return [Problem(model, {k: v for k, v in fixed.items() if k in model.parameters()}) for model in models]


def gram(batch: Batch, rows: Array) -> Array:
    """For each sample, the weighted sums of the products of all pairs of rows."""
    matrix = np.empty((len(batch), len(rows), len(rows)))
    for i, row in enumerate(rows * batch.weight):
        matrix[:, i, i:] = matrix[:, i:, i] = batch.sum(row * rows[i:]).T
    return matrix


def _checked(model: type[Model], fixed: Mapping[str, float]) -> dict[str, Any]:
    specs = model.parameters()
    for name, value in fixed.items():
        if name not in specs:
            raise InputError(f"{model.label} has no parameter {name!r} to fix; it has {', '.join(specs)}")
        specs[name].check(name, value)
    if (theta_r := fixed.get("theta_r", 0)) >= (theta_s := fixed.get("theta_s", 1)):
        raise InputError(f"theta_r ({theta_r:g}) must be below theta_s ({theta_s:g})")
    return {name: float(value) for name, value in fixed.items()}
