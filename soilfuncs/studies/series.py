"""How many curves one figure can take."""

from ..checks import Array, InputError

MAX_CURVES = 7  # as many as the figures can tell apart


def drawable(name: str, values: Array) -> Array:
    """A notebook's list of values, if they are few enough to draw."""
    if not 1 <= values.size <= MAX_CURVES:
        raise InputError(f"{name} needs from 1 to {MAX_CURVES} values, not {values.size}")
    return values
