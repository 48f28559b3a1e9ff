"""Build the website from a staged copy of the book, whose notebooks have just been executed."""

import os
import re
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

from ..._errors import InputError
from ..execute._locate import notebooks_in, working_copy
from ._build_notebooks import execute_all

# Pages may link to files in these, or include them.
STAGED_FOLDERS = ("book", "data", "src")
STAGED_FILES = ("_config.yml", "_toc.yml", "LICENSE", "CITATION.cff", "environment.yml")
EXECUTED_STAMP = "executed.txt"
DARK_FOLDER = "dark_figures"
FRONT_DOOR = Path("book", "_ext", "epibook", "templates", "front_door.html")
PROBLEMS_SHOWN = 15
# At Python's usual threshold, a fifth of Sphinx's time goes on looking for garbage.
JUPYTER_BOOK = """
import gc
gc.set_threshold(100_000)
from jupyter_book.cli.main import main
main()
"""


def find_book() -> Path:
    """The book that holds the current folder."""
    if book := working_copy():
        return book
    raise InputError(
        f"There is no book in {Path.cwd()}: it needs _toc.yml, book/ and notebooks/. "
        "Run this in a checkout, or in a copy made by `epicontrol new`."
    )


def build_site(book: Path, *, stored: bool = False, jobs: int | None = None) -> Path:
    """Write the site to `_build/html` and return that folder. The stored notebooks are only read.

    Nothing is reused from an earlier build, and a build that fails leaves no site or PDF behind,
    so what is in `_build` can never be older than the last attempt.
    """
    build = book / "_build"
    site, staging = build / "html", build / "staging"
    for folder in (site, staging):
        if folder.exists():
            shutil.rmtree(folder)
    (build / "book.pdf").unlink(missing_ok=True)

    stage(book, staging)
    if stored:
        stage_stored_notebooks(book, staging)
    else:
        execute_all(book / "notebooks", staging / "notebooks", staging / DARK_FOLDER, jobs)
        (staging / EXECUTED_STAMP).write_text(date.today().isoformat(), "utf-8")
    print("Building the pages...", file=sys.stderr, flush=True)
    if problems := run_sphinx(staging):
        more = len(problems) - PROBLEMS_SHOWN
        shown = problems[:PROBLEMS_SHOWN] + ([f"...and {more} more."] if more > 0 else [])
        log = staging / "sphinx.log"
        raise InputError("\n".join([f"The site was not built. The full log is {log}.", *shown]))
    (staging / "_build" / "html").rename(site)
    shutil.rmtree(staging)
    return site


def stage(book: Path, staging: Path) -> None:
    """Copy the book's sources, all but the notebooks."""
    ignore = shutil.ignore_patterns("__pycache__", ".*", "*.ipynb")
    for name in (*STAGED_FOLDERS, "notebooks"):
        if (book / name).is_dir():
            shutil.copytree(book / name, staging / name, ignore=ignore)
    for name in STAGED_FILES:
        if (book / name).is_file():
            shutil.copyfile(book / name, staging / name)


def stage_stored_notebooks(book: Path, staging: Path) -> None:
    for name, path in notebooks_in(book / "notebooks").items():
        shutil.copyfile(path, staging / "notebooks" / f"{name}.ipynb")


def run_sphinx(staging: Path) -> list[str]:
    """Build `staging/_build/html` with Jupyter Book. Returns its warnings and errors."""
    command = [sys.executable, "-c", JUPYTER_BOOK]
    finished = subprocess.run(
        [*command, "build", str(staging), "--warningiserror", "--keep-going", "--quiet"],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        env={**os.environ, "NO_COLOR": "1", "PYTHONUTF8": "1"},
    )
    log = re.sub(r"\x1b\[[\d;]*m", "", finished.stdout)
    (staging / "sphinx.log").write_text(log, "utf-8")
    site = staging / "_build" / "html"
    if site.is_dir():
        shutil.copyfile(staging / FRONT_DOOR, site / "index.html")
    return problems_in(log.replace(f"{staging}{os.sep}", "")) if finished.returncode else []


def problems_in(log: str) -> list[str]:
    """The lines of a failed build's log that name a cause."""
    # MyST-NB reports a line of cell n as n * 10000 + line.
    log = re.sub(r"\.ipynb(?:\.\w+)?:(\d+)\d{4}:", r".ipynb, cell \1:", log)
    warnings = re.findall(r"^.*\b(?:WARNING|ERROR|CRITICAL): .*", log, flags=re.MULTILINE)
    # Jupyter Book ends every failure with a RuntimeError of its own, which names no cause.
    crashes = re.findall(r"^(?!RuntimeError: *$)[\w.]+(?:Error|Exception): .*", log, re.MULTILINE)
    return list(dict.fromkeys(warnings + crashes)) or ["Jupyter Book stopped without a reason."]
