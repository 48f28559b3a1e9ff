"""What every notebook must hold as it is stored. Nothing is executed here."""

import ast
import copy
import json
import re
import runpy
import subprocess
import sys
from collections import Counter
from pathlib import Path

import nbformat
import papermill
import pytest

from epicontrol.report._records import read_records
from epicontrol.report.parameters._declared import parse_parameters
from epicontrol.runner.execute._locate import has_tag
from epicontrol.runner.publish._refresh import blemishes
from epicontrol.runner.publish._scorecard import gather_claims

TAGS = {"parameters", "remove-input", "hide-input", "panel", "explorer"}
TAGS |= {"exercise", "hint", "answer", "solution", "check"}
NO_RESULTS = runpy.run_path(str(Path(__file__).with_name("perturb.py")))["NO_RESULTS"]


def cells(notebook, kind):
    return [cell for cell in notebook.cells if cell.cell_type == kind]


def outputs(notebook):
    return [output for cell in cells(notebook, "code") for output in cell.outputs]


def record(output):
    return output.get("metadata", {}).get("epicontrol", {})


def names(source, context):
    nodes = ast.walk(ast.parse(source))
    return {node.id for node in nodes if isinstance(node, ast.Name) and type(node.ctx) is context}


def assert_outputs_are_stored(notebook):
    # nbval passes a cell that has no execution count, whatever it prints.
    counts = [cell.execution_count for cell in cells(notebook, "code")]
    assert counts == list(range(1, len(counts) + 1)), "Run `make refresh`."
    assert read_records(notebook)["parameters"], "Run `make refresh`."


def test_every_cell_was_executed_in_order_and_its_outputs_are_stored(notebook):
    assert_outputs_are_stored(notebook)


@pytest.mark.parametrize(
    ("which", "change"),
    [
        (slice(None), {"outputs": [], "execution_count": None}),
        (slice(None), {"outputs": []}),
        (slice(-1, None), {"outputs": [], "execution_count": None}),
    ],
    ids=["cleared", "only counts left", "last cell not run"],
)
def test_a_notebook_without_stored_outputs_fails(book, which, change):
    notebook = nbformat.read(book["4_sirasd/1_model"], 4)
    assert_outputs_are_stored(notebook)
    for cell in cells(notebook, "code")[which]:
        cell.update(copy.deepcopy(change))
    with pytest.raises(AssertionError, match="make refresh"):
        assert_outputs_are_stored(notebook)


def test_nothing_of_the_machine_is_stored(notebook):
    nbformat.validate(notebook)
    assert list(blemishes(notebook)) == []
    assert notebook.metadata.kernelspec.name == "python3"
    assert not {"papermill", "widgets"} & notebook.metadata.keys()
    for cell in notebook.cells:
        assert not {"papermill", "execution"} & cell.metadata.keys()


def test_tags_are_known(notebook):
    # Among the unknown ones are those that would make nbval look away.
    assert {tag for cell in notebook.cells for tag in cell.metadata.get("tags", ())} <= TAGS
    assert not [cell.source for cell in cells(notebook, "code") if "NBVAL_" in cell.source]


def test_each_parameter_is_typed_explained_and_seen_by_papermill(path, notebook):
    (cell,) = (cell for cell in notebook.cells if has_tag(cell, "parameters"))
    declared = parse_parameters(cell.source)
    seen = papermill.inspect_notebook(str(path))
    assert list(seen) == list(declared) != []
    for name, parameter in declared.items():
        assert parameter.meaning.partition(";")[0], f"{name} is not explained."
        assert seen[name]["help"]
        assert seen[name]["inferred_type_name"] == parameter.type
        assert parameter.accept(parameter.default) == parameter.default
    if "data" in declared:
        assert {"options", "region", "start", "population"} <= declared.keys()


def test_each_parameter_is_read(notebook):
    code = cells(notebook, "code")
    at = next(index for index, cell in enumerate(code) if has_tag(cell, "parameters"))
    assert "study.start(" in code[at + 1].source
    read = set()
    for cell in code[at + 2 :]:
        if not has_tag(cell, "solution"):
            read |= names(cell.source, ast.Load)
    assert parse_parameters(code[at].source).keys() - read == set()


def test_no_result_needs_an_exercise_or_a_panel_to_have_run(notebook):
    needed = [cell.source for cell in cells(notebook, "code") if not has_tag(cell, *NO_RESULTS)]
    undefined_names = [sys.executable, "-m", "ruff", "check", "--isolated", "--select=F821", "-"]
    found = subprocess.run(undefined_names, input="\n".join(needed).encode(), capture_output=True)
    assert found.returncode == 0, found.stdout.decode()


def test_the_stored_run_is_the_default_one(notebook):
    (departures,) = (
        record(o)["departures"] for o in outputs(notebook) if "departures" in record(o)
    )
    assert departures == []
    records = read_records(notebook)
    (cell,) = (cell for cell in notebook.cells if has_tag(cell, "parameters"))
    assert records["parameters"].keys() == parse_parameters(cell.source).keys()
    assert [c["id"] for c in records["claims"] if c["verdict"] == "not applicable"] == []


def test_the_defaults_are_stated_once_and_the_books_settings_follow_them(path, notebook):
    code = "\n".join(cell.source for cell in cells(notebook, "code"))
    assert f'Study("{path.parent.name}/{path.stem}")' in code
    assert "study.start()" in code
    stored = json.loads(notebook.metadata.epicontrol.defaults)
    assert stored == read_records(notebook)["parameters"], "Run `make refresh`."


def test_each_variant_has_its_statement_and_each_assumption_its_survey(book):
    rows = [row for path in book.values() for row in read_records(nbformat.read(path, 4))["claims"]]
    assert {row["claim"] for row in rows} <= {row["id"] for row in rows}
    papers = [row for row in rows if not row["ours"]]
    judged = {row["id"] for row in papers if row["verdict"] != "untestable"}
    assuming = {row["claim"] for row in papers if row["assumptions"]}
    surveyed = [row["claim"] for row in papers if row["holds_in"] is not None]
    assert len(surveyed) == len(set(surveyed))
    assert assuming & judged <= set(surveyed) <= assuming


def test_claim_ids_are_unique(book):
    claims = gather_claims(book["4_sirasd/1_model"].parents[1])
    # As anchors too, where a dot becomes a dash.
    counts = Counter(claim["id"].replace(".", "-") for claim in claims)
    assert counts
    assert [name for name, count in counts.items() if count > 1] == []


def test_equation_tags_run_in_order(notebook):
    prose = "\n".join(cell.source for cell in cells(notebook, "markdown"))
    tags = re.findall(r"\\tag\{([^}]*)\}", prose)
    assert tags == [str(number) for number in range(1, len(tags) + 1)]


def test_every_figure_has_a_caption_and_alt_text(path, notebook):
    number = 0
    for cell in cells(notebook, "code"):
        if has_tag(cell, "panel"):
            continue
        for output, following in zip(cell.outputs, [*cell.outputs[1:], {}], strict=False):
            if any(kind.startswith("image/") for kind in output.get("data", {})):
                number += 1
                assert output.metadata.get("image/png", {}).get("alt", "").strip(), cell.source
                assert record(following).get("kind") == "caption", cell.source
                label = f"**Figure {path.parent.name[0]}.{path.stem[0]}.{number}.** "
                assert following.data["text/markdown"].startswith(label)


def test_markdown_has_no_myst(notebook):
    myst = re.compile(r"(?<![\w\\}^_])\{[\w:-]+\}`|^\s*(?:```+|:::+)\s*\{|^\([\w:-]+\)=$", re.M)
    assert myst.search("See {cite:t}`cori2013`.")
    assert [cell.source for cell in cells(notebook, "markdown") if myst.search(cell.source)] == []
