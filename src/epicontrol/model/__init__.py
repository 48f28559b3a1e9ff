"""Declare a compartment model once; derive its equations, R0 and simulator from that."""

from ._groups import stratify
from ._model import Model, as_expression
from .compiling._codegen import compile_kernel
from .compiling._kernels import derivative_kernel, equations_for, model_kernel
from .compiling._modes import slopes
from .compiling._native import call
from .compiling._switches import Switches, find_switches
from .declaring._parts import TIME, Auxiliary, Flow, Quantity, across_groups
from .declaring._typeset import typeset
from .declaring._values import (
    ANY_NUMBER,
    NON_NEGATIVE,
    by_name,
    initial_rows,
    input_schedule,
    parameter_rows,
    populations,
    quantity_values,
    report_times,
    same_runs,
    side_by_side,
)
from .solving._dormand_prince import dormand_prince
from .solving._schedule import switch_schedule, switch_times
from .solving._simulation import Stepper
from .solving._solver import SimulationError, Solver, people_places
from .solving._steppers import FINISHED, MOST_STEPS, STIFF, euler, euler_move
from .solving._tables import label_run

# Only these are public. The other names above are for the package's own parts, and may change.
__all__ = [
    "Auxiliary",
    "Flow",
    "Model",
    "Quantity",
    "SimulationError",
    "across_groups",
    "stratify",
    "typeset",
]
