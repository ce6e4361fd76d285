"""The clock that the benchmarks share."""

import statistics
import time
from collections.abc import Callable


def seconds(call: Callable[[], object], repeats: int = 5, warm: bool = True) -> float:
    """The median of several calls; with `warm`, after one that is not counted."""
    spans = []
    for _ in range(repeats + warm):
        start = time.perf_counter()
        call()
        spans.append(time.perf_counter() - start)
    return statistics.median(spans[warm:])
