"""The files that publish and describe the book, and the rule for a missing browser."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

import epicontrol

ROOT = Path(__file__).parents[2]
WORKFLOWS = ROOT / ".github" / "workflows"


def is_valid(schema, *paths):
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", schema, *paths]
    return subprocess.run(command, capture_output=True).returncode == 0


def workflow(name):
    return yaml.safe_load((WORKFLOWS / name).read_text())


def test_the_workflows_fit_their_schema_and_a_misspelt_one_does_not(tmp_path):
    assert is_valid("vendor.github-workflows", *WORKFLOWS.iterdir())
    misspelt = tmp_path / "pages.yml"
    misspelt.write_text((WORKFLOWS / "pages.yml").read_text().replace("runs-on", "run-on"))
    assert not is_valid("vendor.github-workflows", misspelt)


@pytest.mark.skipif(not shutil.which("actionlint"), reason="actionlint is not on the path")
def test_actionlint_finds_nothing():
    linted = subprocess.run(["actionlint", *WORKFLOWS.iterdir()], capture_output=True, text=True)
    assert linted.returncode == 0, linted.stdout


def test_only_a_tested_site_is_published():
    jobs = workflow("pages.yml")["jobs"]
    *_, make, upload = jobs["build"]["steps"]
    assert make["run"] == "make test"
    assert upload["with"]["path"] == "_build/html"
    assert jobs["deploy"]["needs"] == "build"


def test_pushes_pull_requests_and_the_newest_dependencies_are_tested():
    tests = workflow("test.yml")
    assert tests[True].keys() >= {"push", "pull_request", "schedule"}  # YAML reads `on` as true
    *_, upgrade, make = tests["jobs"]["test"]["steps"]
    assert (upgrade["run"], make["run"]) == ("make upgrade", "make test")
    assert "schedule" in upgrade["if"] and "if" not in make


def test_binder_and_the_dev_container_take_the_oldest_supported_python():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    oldest = project["requires-python"].removeprefix(">=")
    binder = yaml.safe_load((ROOT / ".binder/environment.yml").read_text())
    container = json.loads((ROOT / ".devcontainer/devcontainer.json").read_text())
    assert f"python={oldest}" in binder["dependencies"]
    assert container["image"].endswith(f":{oldest}")


def test_the_citation_file_is_valid_and_current():
    assert is_valid("vendor.citation-file-format", ROOT / "CITATION.cff")
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == epicontrol.__version__


@pytest.mark.parametrize(("required", "status"), [("", 0), ("1", 1)])
def test_a_missing_browser_is_loud_and_fails_in_ci(tmp_path, required, status):
    (tmp_path / "conftest.py").write_text((ROOT / "tests" / "conftest.py").read_text())
    (tmp_path / "test_page.py").write_text("def test_page(browser):\n    assert browser\n")
    settings = {"EPICONTROL_CHROMIUM": "missing", "EPICONTROL_REQUIRE_BROWSER": required}
    run = subprocess.run(
        [sys.executable, "-m", "pytest"],
        cwd=tmp_path,
        env={**os.environ, **settings, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
    )
    assert run.returncode == status
    assert "There is no browser." in run.stdout
    assert required or "THE BROWSER TESTS DID NOT RUN" in run.stdout
