"""Hand runs of a model to an integrator, with the stops that each run needs."""

from functools import partial
from typing import Any

import numpy as np

from ..._checks import MOST_RUNS, result_size
from ..._errors import InputError
from ..._jit import in_threads
from ..compiling._kernels import equations_for
from ..declaring._declaration import Declaration
from ..declaring._values import run_count, same_runs
from ._dormand_prince import dormand_prince, dormand_prince_in_lanes
from ._schedule import Schedule, with_modes
from ._solver import Solver
from ._steppers import MOST_STEPS, euler
from ._stiff import radau
from ._troughs import lineages

# Lanes need an integrator and a kernel of their own, which a smaller batch would not repay.
_WORTH_LANES = 1000
# The watch's rate jumps by about 1, so this places a switch on a state within moments.
_WATCH_TOLERANCE = 1e-6


class Runs:
    """Runs of one model, with every array made once.

    Attributes:
        starts: A row a run. Like `times`, it may be changed in place between solves.
        paths: The solutions, `[state, run, time]`.
        outcome: Each run's status, state at fault and last time.
    """

    def __init__(
        self,
        model: Declaration,
        solver: Solver,
        starts: np.ndarray,
        parameters: np.ndarray,
        times: np.ndarray,
    ) -> None:
        count, states = run_count([len(starts), len(parameters)]), starts.shape[1]
        if count > MOST_RUNS:
            raise InputError(f"A batch may have at most {MOST_RUNS:,} runs, not {count:,}.")
        result_size("These runs and days", count, len(times), states)
        solver.check_steps(times)
        equations = equations_for(model, solver.method)
        self._model, self._solver, self._equations = model, solver, equations
        starts, self.parameters = same_runs(starts, parameters)
        self._starts = np.zeros((count, len(equations.rates)))
        self._starts[:, :states] = starts
        self._paths = np.empty((len(equations.rates), count, len(times)))
        self.starts, self.paths = self._starts[:, :states], self._paths[:states]
        self.times, self.outcome = times, np.empty((count, 3))
        moving = [self.parameters[:, place] for place in equations.switches.parameters_used]
        self._share_stops = all((values == values[0]).all() for values in moving)
        self._integrator, self._rates, self._settings = self._chosen_integrator()

    def solve(self, schedule: Schedule, threads: int | None = 1) -> None:
        """Fill `paths` and `outcome`, given the schedule of the inputs."""
        if self._share_stops:
            work = partial(self._integrate, self._stops(schedule, 0))
        else:
            work = partial(self._integrate_one_by_one, schedule)
        # SciPy steps in Python, where threads would only wait for each other.
        in_threads(work, len(self.outcome), 1 if self._solver.method == "stiff" else threads)

    def solve_first(self, schedule: Schedule) -> None:
        """As `solve` for one run, with less to do before it."""
        self._integrate(self._stops(schedule, 0), 0, 1)

    def _stops(self, schedule: Schedule, run: int) -> Schedule:
        switches = self._equations.switches
        if not switches.modes:
            return schedule
        return with_modes(switches, self.parameters[run], schedule, self.times[0], self.times[-1])

    def _integrate(self, stops: Schedule, first: int, stop: int) -> None:
        problem = (self._rates, self._starts, self.parameters, *stops, self.times)
        self._integrator(*problem, *self._settings, self._paths, self.outcome, first, stop)

    def _integrate_one_by_one(self, schedule: Schedule, first: int, stop: int) -> None:
        for run in range(first, stop):
            self._integrate(self._stops(schedule, run), run, run + 1)

    def _chosen_integrator(self) -> tuple[Any, Any, tuple[Any, ...]]:
        """The integrator, its first argument, and its arguments between `times` and `out`."""
        model, solver, equations = self._model, self._solver, self._equations
        guarded = len(model.compartments)
        if solver.method == "euler":
            return euler, equations.kernel.address, (float(solver.step), guarded)
        atols = np.full_like(self._starts, _WATCH_TOLERANCE)
        atols[:, : len(model.states)] = solver.absolute_tolerances(self.starts, model)
        rtol, max_step = float(solver.rtol), float(solver.max_step or equations.switches.max_step)
        if solver.method == "stiff":
            followed = [place for places in lineages(model) for place in places]
            followed = followed if solver.atol is None else []
            return radau, equations, (rtol, atols, followed, max_step, guarded)
        settings = (rtol, atols, solver.trough_rtol, max_step, MOST_STEPS, guarded)
        if self._share_stops and len(self.outcome) >= _WORTH_LANES:
            return dormand_prince_in_lanes, equations.kernel_in_lanes.address, settings
        return dormand_prince, equations.kernel.address, settings
