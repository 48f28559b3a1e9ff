"""Say so when runs were too stiff to finish. In a search they only score as infinite."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ...model import MOST_STEPS, SimulationError
from ..engine._layout import Layout

ADVICE = (
    "A fit has explicit integrators only. Merge a very fast stage into its neighbour, or slow its "
    "rate to a hundred times the others, which changes the run by about 1%."
)


def too_stiff() -> SimulationError:
    return SimulationError(
        f"The model is too stiff to fit: a run takes over {MOST_STEPS:,} steps, since a rate is "
        f"far faster than the rest, or jumps back and forth. {ADVICE}"
    )


@contextmanager
def warning_of_stiffness(layout: Layout) -> Iterator[None]:
    before = layout.stiff_runs[0]
    yield
    if layout.stiff_runs[0] > before:
        warnings.warn(
            "For some values within the bounds the model is too stiff to run. They were left out, "
            f"and may fit better. Narrow the bounds of the fastest rate. {ADVICE}",
            stacklevel=4,
        )
