"""Find which of a notebook's parameters change no result.

    python perturb.py NOTEBOOK REPORT.json

A run for each parameter would take hours. So one process steps through the cells, and forks just
before the first cell that names a parameter. The child takes another value, and stops at the first
result that differs from the default run's. A table that only repeats the value does not count.

The notebook's metadata may give the value to try: `{"epicontrol": {"perturb": {"name": value}}}`.
"""

import ast
import json
import math
import os
import re
import sys
import traceback
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path

import nbformat
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from traitlets.config import Config

from epicontrol import InputError
from epicontrol.data import load
from epicontrol.report._records import MEDIA_TYPE, plain
from epicontrol.runner.execute._locate import has_tag
from epicontrol.runner.execute._settings import declared_parameters

FACTORS = (1.1, 0.9, 0.5, 2)
NO_RESULTS = ("answer", "solution", "check", "panel", "explorer")


def nudged(value, factor):
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return value + (round(value * (factor - 1)) or (1 if factor > 1 else -1))
    if isinstance(value, float):
        return value * factor or factor - 1
    if isinstance(value, list):
        return [nudged(item, factor) for item in value]
    if isinstance(value, dict):
        return {key: nudged(item, factor) for key, item in value.items()}
    with suppress(ValueError, TypeError):
        return str(date.fromisoformat(value) + timedelta(round(20 * (factor - 1))))
    return value


def other_data(region):
    """A file like the region's bundled series, with more cases and deaths."""
    outbreak = load(region=region)
    table = (outbreak.table * 2).assign(region=outbreak.region)
    table.to_csv("other.csv", float_format="%.0f")
    return "other.csv"


def other_values(notebook, name):
    """Values to try for a parameter, each allowed by its type and range."""
    declared = declared_parameters(notebook)
    parameter, default = declared[name], declared[name].default
    chosen = notebook.metadata.get("epicontrol", {}).get("perturb", {})
    if name in chosen:
        return [parameter.accept(json.loads(json.dumps(chosen[name])))]
    tries = [nudged(default, factor) for factor in FACTORS]
    if choices := re.search(r"; one of (.+)", parameter.meaning):
        tries = choices[1].split(", ")
    elif name == "data":
        tries = [other_data(declared["region"].default)]
    elif name == "region":
        tries = ["Germany", "Italy"]
    elif name == "population" and default is None:
        tries = [5e7]
    values = []
    for value in tries:
        with suppress(InputError):
            if parameter.accept(value) not in [default, *values]:
                values.append(parameter.accept(value))
    return values


def leaves(value):
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return [leaf for item in items for leaf in leaves(item)]
    return [value]


def results_of(shell, cell):
    """Execute the cell, and list its records, its claims' values and shares, and table entries."""
    with capture_output() as captured:
        shell.run_cell(cell.source).raise_error()
    found = []
    for output in captured.outputs:
        record = (output.metadata or {}).get("epicontrol", {})
        found += leaves(record.get("results", []))
        claim = output.data.get(MEDIA_TYPE, {}).get("claim", {})
        found += leaves([claim.get("computed", []), claim.get("holds_in", [])])
        if record.get("kind") == "table":
            found += output.data["text/markdown"].partition("\n\n")[2].split("|")
    return found


def alike(one, other, tolerance):
    with suppress(ValueError):
        numbers = (float(str(value).replace(",", "")) for value in (one, other))
        return math.isclose(*numbers, rel_tol=tolerance, abs_tol=1e-12)
    return str(one).strip() == str(other).strip()


def differs(found, expected, old, new):
    """Whether a result changed other than from the parameter's old value to its new one."""
    echoes = list(zip(leaves(plain(old)), leaves(plain(new)), strict=False))
    return len(found) != len(expected) or any(
        not alike(before, after, 1e-9)
        and not any(alike(before, a, 0.005) and alike(after, b, 0.005) for a, b in echoes)
        for before, after in zip(expected, found, strict=True)
    )


def in_a_fork(work):
    """What `work()` returns, with none of its effects. An exception comes back as text."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            answer = work()
        except BaseException:
            answer = traceback.format_exc(limit=-3)
        try:
            with os.fdopen(writing, "w") as pipe:
                json.dump(answer, pipe)
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading) as pipe:
        answer = json.load(pipe)
    os.waitpid(child, 0)
    return answer


def try_parameters(notebook):
    """For each parameter, `{"changes": value}` or else `{"tried": what happened}`."""
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    code = [c for c in notebook.cells if c.cell_type == "code" and not has_tag(c, *NO_RESULTS)]
    body = next(index for index, cell in enumerate(code) if has_tag(cell, "parameters")) + 2
    for cell in code[:body]:
        results_of(shell, cell)
    code = code[body:]
    expected = in_a_fork(lambda: [results_of(shell, cell) for cell in code])
    assert isinstance(expected, list), expected

    def changes_a_result(name, value, first):
        old, shell.user_ns[name] = shell.user_ns[name], value
        rest = zip(code[first:], expected[first:], strict=True)
        return any(differs(results_of(shell, cell), usual, old, value) for cell, usual in rest)

    report = {name: {"tried": []} for name in declared_parameters(notebook)}
    waiting = set(report)
    for index, cell in enumerate(code):
        named = {node.id for node in ast.walk(ast.parse(cell.source)) if isinstance(node, ast.Name)}
        for name in sorted(waiting & named):
            for value in other_values(notebook, name):
                outcome = in_a_fork(lambda: changes_a_result(name, value, index))  # noqa: B023
                if outcome is True:
                    report[name] = {"changes": value}
                    break
                report[name]["tried"].append([value, outcome or "no result changed"])
        waiting -= named
        # Were the default run not repeatable, every parameter would seem to matter.
        assert not differs(results_of(shell, cell), expected[index], None, None), cell.source
    return report


if __name__ == "__main__":
    found = try_parameters(nbformat.read(sys.argv[1], 4))
    Path(sys.argv[2]).write_text(json.dumps(found))
