"""Euler's method, compiled, and what it shares with the other integrators.

All take a row of `starts` and of `parameters` for each run, and solve runs `first` to `stop`.
They write `out[state, run, time]`, and `outcome[run]`: a status, the state at fault and the time.
`out` may hold only the first few states.
The first `guarded` states may not go negative. Row k of `inputs` holds from `knots[k]` on,
and no step crosses a knot.
"""

import numpy as np
from numpy import ndarray

from ..._jit import jit
from ..compiling._native import call

# A run has STALLED when its step vanishes, and is STIFF when it would take too many steps.
FINISHED, NEGATIVE, NOT_FINITE, STALLED, STIFF = range(5)
MOST_STEPS = 2_000_000
# Relative accuracy ends here, just above the numbers that lose digits and slow the processor.
SMALLEST = 1e-280


@jit
def euler_move(value: float, change: float, guarded: bool) -> tuple[float, int]:
    """One state after one step, and the status. It takes no arrays, so a call costs nothing."""
    moved = value + change
    if not np.isfinite(moved):
        return value, NOT_FINITE
    if moved < 0 and guarded:
        # A step that empties a compartment exactly may miss zero by rounding.
        return 0.0, NEGATIVE if moved < -1e-14 * value else FINISHED
    return moved, FINISHED


@jit
def euler(
    rhs: int,
    starts: ndarray,
    parameters: ndarray,
    knots: ndarray,
    inputs: ndarray,
    times: ndarray,
    h: float,
    guarded: int,
    out: ndarray,
    outcome: ndarray,
    first: int,
    stop: int,
) -> None:
    n = starts.shape[1]
    x, slope = np.empty(n), np.empty(n)
    for run in range(first, stop):
        p, u = parameters[run], inputs[0]
        for i in range(n):
            x[i] = starts[run, i]
        steps, knot, status, fault, t = 0, 1, FINISHED, 0, times[0]
        left = h
        for k in range(len(times)):
            while status == FINISHED and times[0] + steps * h < times[k] - h / 2:
                while knot < len(knots) and knots[knot] <= t + 1e-9 * h:
                    u = inputs[knot]
                    knot += 1
                # A knot inside a step cuts it in two. The steps after it stay where they were.
                cut = knot < len(knots) and knots[knot] < t + left - 1e-9 * h
                length = knots[knot] - t if cut else left
                call(rhs, t, x, p, u, slope)
                for i in range(n):
                    x[i], status = euler_move(x[i], length * slope[i], i < guarded)
                    if status != FINISHED:
                        fault = i
                        break
                if cut:
                    t, left = knots[knot], left - length
                else:
                    steps += 1
                    t, left = times[0] + steps * h, h
            for i in range(len(out)):
                out[i, run, k] = x[i] if status == FINISHED else np.nan
        outcome[run, 0], outcome[run, 1], outcome[run, 2] = status, fault, t
