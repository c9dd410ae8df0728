"""Follows docs/adding_a_method.md in a copy of the source."""

import sys

import pandas as pd
import pytest
from harness import DOCS_BLOCK, REPOSITORY, git_copy, run_program, survey

pytestmark = pytest.mark.slow

CALL = """
import duckdeck
setup = {"impute": "y", "cells": "h"}
for census in (None, "size"):
    figures = duckdeck.estimate(
        "in.csv", "y", weight="w", strata="h", population_size=census,
        imputation=duckdeck.median_impute, setup=setup,
    )
    [row] = figures.itertuples()
    assert row.variance_method == "bootstrap" and row.std_error > row.naive_std_error
"""


def test_two_files_and_a_line_are_enough(tmp_path):
    source = git_copy(tmp_path / "source")
    for _, title, body in DOCS_BLOCK.findall((REPOSITORY / "docs/adding_a_method.md").read_text()):
        file = source / (title or "duckdeck/__init__.py")
        assert file.exists() != bool(title)
        file.write_text(body if title else file.read_text().replace("from py", body + "from py", 1))

    def run(*words):
        return run_program(sys.executable, *words, folder=tmp_path, PYTHONPATH=str(source))

    given = survey(4).assign(y=lambda f: f.y.mask(f.id % 3 == 0))
    given.to_csv(tmp_path / "in.csv", index=False)
    options = ("--impute", "y", "--cells", "h", "-o", "out.csv", "--status", "status.csv")
    run("-m", "duckdeck", "median-impute", "in.csv", "--id", "id", *options)
    medians = given.groupby("h").y.transform("median")
    assert list(pd.read_csv(tmp_path / "out.csv").y) == pytest.approx(list(given.y.fillna(medians)))
    assert list(pd.read_csv(tmp_path / "status.csv").id) == list(given.id[given.y.isna()])
    run("-c", CALL)

    run("-m", "duckdeck", "init", "study")
    (tmp_path / "study/models/by_median.sql").write_text(
        "{{ duckdeck.median_impute(ref('synthetic_returns'), 'return_id', 'taxes') }}"
    )
    for command in ("build", "report"):
        run("-m", "duckdeck", command, "--project-dir", "study")
    assert "by_median: median_impute" in (tmp_path / "study/target/report.html").read_text()
