"""The forward problem, compiled: from values of the unknowns to the series that they predict."""

import numpy as np
from numpy import ndarray

from ..._jit import inlined
from ...model import FINISHED, MOST_STEPS, STIFF, call
from ._layout import (
    LEVEL,
    UNDEFINED,
    Layout,
    call_dormand_prince,
    call_euler,
    call_schedule,
    call_solve,
)
from ._linking import inner


@inner
def forward(layout: Layout, values: ndarray, out: ndarray) -> bool:
    """Does what `predict` describes. Any slopes come from the sensitivity equations."""
    code, times = layout.code, layout.times
    unknowns, states = layout.columns.shape
    with_slopes = out.shape[1] > 1
    size = states * out.shape[1]

    parameters = np.zeros((1, unknowns + len(layout.constants)))
    p = parameters[0]
    for j in range(len(p)):
        p[j] = values[j] if j < unknowns else layout.constants[j - unknowns]
    x = np.zeros(states * (unknowns + 1))
    call(code.starts, 0.0, x, p, layout.applied, x)
    people = 0.0
    for i in range(layout.compartments):
        if not x[i] >= 0:
            return False
        people += x[i]

    # Only the states steer the step. Errors below rtol of these sizes do not count.
    start, sizes = np.zeros((1, size)), np.zeros((1, size))
    for i in range(size):
        start[0, i] = x[i]
        if i < layout.compartments:
            sizes[0, i] = min(max(1e-6 * people, 1e-300), 1.0)
        else:
            sizes[0, i] = 1e-6 * max(abs(x[i]), 1.0) if i < states else np.inf

    knots, inputs = layout.knots, layout.inputs
    with_jumps = with_slopes and code.across_switches != 0
    if layout.modes:
        # A switch on day 0 itself has a slope too, and a search may well put one there.
        earliest = -1e-9 if with_jumps else 0.0
        search = (code.mode_ranges, layout.modes, p, knots, inputs, earliest, times[-1])
        knots, inputs = call_schedule(code.find_switches, search)
        if len(knots) == 0:
            return False

    path = np.empty((layout.reported if with_slopes else states, 1, len(times)))
    if with_jumps:
        problem = (layout, start, parameters, sizes, knots, inputs, times, path)
        finished = call_solve(code.across_switches, problem)
    else:
        finished = solve(layout, start, parameters, sizes, knots, inputs, times, path)
    if finished:
        _observe(layout, code.series_with_slopes if with_slopes else code.series, path, x, p, out)
    return finished


@inner
def solve(
    layout: Layout,
    start: ndarray,
    parameters: ndarray,
    sizes: ndarray,
    knots: ndarray,
    inputs: ndarray,
    times: ndarray,
    path: ndarray,
) -> bool:
    """Integrate the states, or the joint state, into `path[state, 0, time]`."""
    code = layout.code
    blocks = start.shape[1] // layout.columns.shape[1]
    rates = code.rates if blocks == 1 else code.rates_with_slopes
    outcome = np.zeros((1, 3))
    problem = (rates, start, parameters, knots, inputs, times)
    answer = (layout.compartments, path, outcome, 0, 1)
    if layout.euler_step > 0:
        call_euler(code.integrator, problem + (layout.euler_step,) + answer)
        return outcome[0, 0] == FINISHED

    # The error is a mean over all columns, so tightening the tolerances by this factor gives the
    # same steps with the slopes as without them.
    factor = 1 / np.sqrt(blocks)
    rtol = factor * layout.rtol
    atols = np.zeros(sizes.shape)
    for i in range(sizes.shape[1]):
        atols[0, i] = rtol * sizes[0, i]
    settings = (rtol, atols, factor * layout.trough_rtol, layout.max_step, MOST_STEPS)
    call_dormand_prince(code.integrator, problem + settings + answer)
    if outcome[0, 0] == STIFF:
        layout.stiff_runs[0] += 1
    return outcome[0, 0] == FINISHED


@inlined
def _observe(
    layout: Layout, kernel: int, path: ndarray, x: ndarray, p: ndarray, out: ndarray
) -> None:
    """Turn a `path` into the series. `x` is room for one joint state."""
    times, applied, since = layout.times, layout.applied, layout.since
    for row in range(len(times)):
        for i in range(len(path)):
            x[i] = path[i, 0, row]
        call(kernel, times[row], x, p, applied[row], out[row])
    # Backwards, so that the earlier row still holds its total.
    for series in range(out.shape[2]):
        for row in range(len(times) - 1, -1, -1):
            earlier = since[row, series]
            if earlier == LEVEL:
                continue
            for block in range(out.shape[1]):
                before = np.nan if earlier == UNDEFINED else out[earlier, block, series]
                out[row, block, series] -= before
