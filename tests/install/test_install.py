"""The package as users get it: in a clean environment, away from the checkout.

These tests download the dependencies from PyPI. They take the files that git tracks or would
track, so they see work that is not committed yet.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from epicontrol.runner.execute._locate import notebooks_in
from epicontrol.runner.publish._book_files import BUILD_FILES, book_files
from epicontrol.runner.sweep._fingerprint import package_digest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[2]
UV = shutil.which("uv", path=ROOT / ".tools" / "bin") or shutil.which("uv") or "uv"
NOTEBOOK = "4_sirasd/3_mpc"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]
# nbgrader would lift IPython above its floor, which is Colab's version and must be tested.
EXTRAS_ON_THE_FLOORS = [name for name in EXTRAS if name != "course"]
OTHER_SYSTEMS = ["x86_64-pc-windows-msvc", "aarch64-apple-darwin", "x86_64-apple-darwin"]
LEAKS = ("PYTHONPATH", "VIRTUAL_ENV", "JUPYTER_PATH", "GIT_DIR", "GIT_INDEX_FILE", "GIT_WORK_TREE")
AS_THE_CHECKOUT = (
    f"import sys; sys.path.insert(0, {str(ROOT / 'src')!r}); "
    "from epicontrol.cli import main; sys.exit(main())"
)
MOVE_A_SLIDER = """
import ipywidgets

boxes = [w for w in ipywidgets.Widget.widgets.values() if isinstance(w, ipywidgets.VBox)]
*controls, footer, picture = boxes[0].children
slider = next(control for control in controls if hasattr(control, "max"))
before = picture.value
slider.value = slider.max if slider.value < slider.max else slider.min
print(ipywidgets.__version__, "<img" in picture.value and picture.value != before)
"""


def run(*command, cwd):
    variables = {name: value for name, value in os.environ.items() if name not in LEAKS}
    folders = variables["PATH"].split(os.pathsep)
    variables["PATH"] = os.pathsep.join(f for f in folders if not f.startswith(sys.prefix))
    done = subprocess.run(command, cwd=cwd, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def copy_project(folder):
    """Make `folder` a git repository with the project's files."""
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Copy"]):
        run("git", *step, cwd=folder)
    return folder


@pytest.fixture
def source(tmp_path):
    return copy_project(tmp_path / "source")


def install(requirement, source):
    """Install, then delete the source, so that only the installed copy can be what works."""
    home = source.parent
    run(UV, "venv", "--python", sys.executable, "env", cwd=home)
    run(UV, "pip", "install", "--python", "env", "--compile-bytecode", requirement, cwd=home)
    shutil.rmtree(source)
    return home / "env" / "bin"


def check_run(programs, folder, notebook=NOTEBOOK):
    """Run a notebook, and compare its verdicts with the stored ones."""
    run(programs / "epicontrol", "run", notebook, "--out", "x", cwd=folder)
    ran = json.loads((folder / "x/results.json").read_text())["claims"]
    stored = json.loads(run(programs / "epicontrol", "claims", "--json", cwd=folder))
    verdicts = [(c["id"], c["verdict"]) for c in stored if c["notebook"] == notebook]
    assert [(c["id"], c["verdict"]) for c in ran] == verdicts
    assert verdicts or notebook != NOTEBOOK
    assert (folder / "x/report.html").is_file()


def test_from_a_wheel(source, tmp_path):
    run(UV, "build", "--out-dir", tmp_path / "dist", cwd=source)  # the wheel comes from the sdist
    (wheel,) = tmp_path.glob("dist/*.whl")
    carried = {name for name in zipfile.ZipFile(wheel).namelist() if "/_book/" in name}
    expected = [*book_files(source), *BUILD_FILES]
    assert carried == {f"epicontrol/_book/{file.as_posix()}" for file in expected}
    programs = install(wheel, source)
    check_run(programs, tmp_path)

    # A worker installed from the wheel must count as the same release as a checkout.
    code = "from epicontrol.runner.sweep._fingerprint import *; print(package_digest())"
    assert run(programs / "python", "-c", code, cwd=tmp_path).strip() == package_digest()

    (packaged,) = tmp_path.glob("env/lib/*/site-packages/epicontrol/_book/book/index.md")
    marked = packaged.read_text(encoding="utf-8") + "\nThe installed copy.\n"
    packaged.unlink()  # it may be a link into uv's cache
    packaged.write_text(marked, encoding="utf-8")
    run(programs / "epicontrol", "new", "copy", cwd=tmp_path)
    run(programs / "epicontrol", "build", cwd=tmp_path / "copy")
    site = tmp_path / "copy/_build/html"
    assert "The installed copy." in (site / "book/index.html").read_text(encoding="utf-8")
    assert "Solution" in (site / "notebooks/4_sirasd/1_model.html").read_text(encoding="utf-8")
    assert (site / f"notebooks/{NOTEBOOK}.html").is_file()


def test_from_a_git_url(source, tmp_path):
    programs = install(f"epicontrol @ git+{source.as_uri()}", source)
    check_run(programs, tmp_path)

    run(programs / "epicontrol", "new", "copy", "--student", cwd=tmp_path)
    copy, name = tmp_path / "copy", "notebooks/4_sirasd/1_model"
    keep_only(copy, name)
    run(programs / "epicontrol", "build", cwd=copy)
    page = (copy / f"_build/html/{name}.html").read_text(encoding="utf-8")
    assert "Exercise 1" in page
    assert "Solution" not in page


def keep_only(copy, name):
    """Cut a copy down to one notebook, as the other test builds the whole book."""
    for page in [*copy.glob("notebooks/*/*.ipynb"), *copy.glob("book/**/*.md")]:
        if page.with_suffix("") not in (copy / name, copy / "book/references"):
            page.unlink()
    notebook = nbformat.read(copy / f"{name}.ipynb", 4)
    for cell in notebook.cells:  # code prints links too
        cell.source = re.sub(r"\[([^][]*)\]\([./\w]+\.(md|ipynb)[^)]*\)", r"\1", cell.source)
    nbformat.write(notebook, copy / f"{name}.ipynb")
    (copy / "book/index.md").write_text("# A short book\n")
    chapters = [{"file": name}, {"file": "book/references"}]
    toc = {"format": "jb-book", "root": "book/index", "chapters": chapters}
    (copy / "_toc.yml").write_text(yaml.safe_dump(toc))


def test_the_pins_of_environment_yml_install_with_pip(source, tmp_path):
    """Conda itself is not tried: this shows that the pins exist on PyPI and agree."""
    *pins, section = yaml.safe_load((source / "environment.yml").read_text())["dependencies"]
    pins = [pin for pin in pins if not pin.startswith(("python>", "pip"))]
    (source / "pins.txt").write_text("\n".join([*pins, *section["pip"]]))
    run(sys.executable, "-m", "venv", tmp_path / "env", cwd=tmp_path)
    programs = tmp_path / "env" / "bin"
    run(programs / "pip", "install", "--no-compile", "-r", "pins.txt", cwd=source)
    run(programs / "pip", "check", cwd=tmp_path)
    assert NOTEBOOK in run(programs / "epicontrol", "claims", cwd=tmp_path)


def test_a_students_copy_runs_by_its_readme_and_its_site_hands_on_a_copy(tmp_path):
    run(sys.executable, "-c", AS_THE_CHECKOUT, "new", "course", "--student", cwd=tmp_path)
    copy = tmp_path / "course"
    run(UV, "venv", "--python", sys.executable, cwd=copy)
    run(UV, "pip", "install", "-r", "requirements.txt", cwd=copy)
    programs = copy / ".venv" / "bin"
    assert run(programs / "jupyter", "lab", "--version", cwd=copy).startswith("4.")

    keep_only(copy, "notebooks/4_sirasd/1_model")
    run(programs / "epicontrol", "build", cwd=copy)
    shutil.unpack_archive(copy / "_build/html/downloads/epidemics-under-control.zip", tmp_path)
    second = tmp_path / "epidemics-under-control"
    run(UV, "venv", "--python", sys.executable, cwd=second)
    run(UV, "pip", "install", "-r", "requirements.txt", cwd=second)
    code = "from epicontrol.runner.sweep._fingerprint import *; print(package_digest())"
    assert run(second / ".venv/bin/python", "-c", code, cwd=second).strip() == package_digest()
    assert "4_sirasd/1_model" in run(second / ".venv/bin/epicontrol", "claims", cwd=tmp_path)


@pytest.fixture(scope="module")
def floors(tmp_path_factory):
    """The programs of an environment with the oldest allowed version of each requirement."""
    home = tmp_path_factory.mktemp("floors")
    copy_project(home / "source")
    run(UV, "venv", "--python", sys.executable, "env", cwd=home)
    into = [UV, "pip", "install", "--python", "env"]
    extras = [f"--extra={name}" for name in EXTRAS_ON_THE_FLOORS]
    run(*into, "--resolution", "lowest-direct", *extras, "-r", "source/pyproject.toml", cwd=home)
    run(*into, "--no-deps", "./source", cwd=home)
    return home / "env" / "bin"


def test_the_floors_can_all_be_installed_together(floors, tmp_path):
    listed = run(UV, "pip", "list", "--python", floors / "python", "--format=json", cwd=tmp_path)
    installed = {canonicalize_name(p["name"]): Version(p["version"]) for p in json.loads(listed)}
    extras = [each for name in EXTRAS_ON_THE_FLOORS for each in EXTRAS[name]]
    declared = {
        requirement.name: Version(bound.version)
        for requirement in map(Requirement, PROJECT["dependencies"] + extras)
        for bound in requirement.specifier
        if bound.operator == ">="
    }
    assert {name: installed[name] for name in declared} == declared


def test_the_floor_of_nbgrader_can_be_installed():
    oldest = ["--resolution", "lowest-direct", "--extra", "course"]
    pins = run(UV, "pip", "compile", "pyproject.toml", *oldest, cwd=ROOT).splitlines()
    (nbgrader,) = EXTRAS["course"]
    assert nbgrader.replace(">=", "==") in pins


@pytest.mark.parametrize("notebook", list(notebooks_in(ROOT / "notebooks")))
def test_on_the_floors_a_notebook_gives_its_verdicts(floors, tmp_path, notebook):
    check_run(floors, tmp_path, notebook)


def test_on_the_floors_the_site_builds(floors, tmp_path):
    run(floors / "epicontrol", "new", "copy", cwd=tmp_path)
    run(floors / "epicontrol", "build", "--stored", cwd=tmp_path / "copy")
    assert (tmp_path / "copy/_build/html/book/start.html").is_file()


def test_on_colabs_versions_a_notebook_runs_and_its_panel_redraws(source, tmp_path):
    run(UV, "venv", "--python", sys.executable, "env", cwd=tmp_path)
    pins = ROOT / "tests/install/colab.txt"
    run(UV, "pip", "install", "--python", "env", "-r", pins, source, cwd=tmp_path)
    notebook = nbformat.read(source / "notebooks/0_foundations/1_compartments.ipynb", 4)
    notebook.cells.append(nbformat.v4.new_code_cell(MOVE_A_SLIDER))
    nbformat.write(notebook, tmp_path / "first.ipynb")
    run(tmp_path / "env/bin/epicontrol", "run", "first.ipynb", "--out", "x", cwd=tmp_path)
    (executed,) = tmp_path.glob("x/*.ipynb")
    assert nbformat.read(executed, 4).cells[-1].outputs[0].text == "7.7.1 True\n"


@pytest.mark.parametrize("python", ["3.11", "3.13"])
@pytest.mark.parametrize("platform", OTHER_SYSTEMS)
def test_no_system_needs_a_compiler(platform, python):
    """This only resolves. pip takes the newest release, whether or not it has a wheel."""
    target = ["--python-platform", platform, "--python-version", python]
    resolve = [UV, "pip", "compile", "pyproject.toml", "--all-extras", "--no-header", *target]
    assert run(*resolve, cwd=ROOT) == run(*resolve, "--only-binary", ":all:", cwd=ROOT)


@pytest.mark.parametrize("platform", OTHER_SYSTEMS)
def test_the_lock_has_wheels_for_every_system(source, platform):
    pretend = [UV, "sync", "--frozen", "--dry-run", "--python", sys.executable, "--all-extras"]
    run(*pretend, "--no-install-project", "--no-build", "--python-platform", platform, cwd=source)
