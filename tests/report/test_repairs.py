"""The section on a repair, which is made in a Python model."""

import numpy as np
import pandas as pd
import pytest
from pages import attention, chart, content, number, section, table

EDITS = {"adds <up>": "a + b + c = total", "signs": "a >= 0 and b >= 0 and c >= 0"}
MODEL = f"""
import duckdeck

def model(dbt, session):
    return duckdeck.repair(dbt.ref("firms"), "id", {EDITS!r}, reliability=dict(a=2, b=2, c=2))
"""


def firms():
    rng = np.random.default_rng(1)
    rows = pd.DataFrame(rng.integers(10_000, 20_000, (300, 3)), columns=list("abc"), dtype="Int64")
    return rows.assign(total=rows.sum(axis=1), id=range(300), w=2)


def page_of(project, rows, *options):
    files = {"seeds/firms.csv": rows.to_csv(index=False), "models/repaired.py": MODEL}
    project.write(files | {"models/later.sql": "from {{ ref('repaired') }}"}).run("build")
    page = content(project, *options)
    assert "not examined" not in page and not section(page, "later: repair")
    return page


def test_failures_and_effects_are_those_that_were_planted(project):
    truth, rows = firms(), firms()
    rows.loc[:39, "total"] += 500
    rows.loc[40:69, "a"] *= -1
    rows.loc[70:89, "a"] = None
    rows.loc[90:91, "b"] = None
    page = page_of(project, rows, "--weight", "w")
    assert table(page, "Failures by rule") == {"adds <up>": ["70", "0"], "signs": ["30", "0"]}
    assert chart(page, "Rules that failed most")[0]["y"] == [70, 30]
    assert table(page, "Failures by column") == {
        "a": ["20", "0", "0", "30"],
        "b": ["hidden", "0", "0", "0"],
        "total": ["0", "40", "0", "0"],
    }
    totals = table(page, "Effects on totals, weighted by w")
    effects = [rows.a.sum(), 2 * truth.a[40:70].sum(), truth.a[70:90].sum(), truth.a.sum()]
    assert list(map(number, totals["a"][:4])) == [2 * each for each in effects]
    # Two records made the difference.
    assert totals["b"] == ["hidden", "0", "hidden", f"{2 * truth.b.sum():,}", ""]
    assert "repaired" not in attention(page)


@pytest.mark.slow
def test_a_hidden_total_cannot_be_worked_out_by_a_rule(project):
    rows = firms()
    rows.loc[1:, "c"] = 0
    rows["total"] = rows.a + rows.b + rows.c
    for place, name in enumerate(["a", "b", "c", "total"]):
        rows.loc[20 * place : 20 * place + 19, name] = None
    after = {name: row[-2] for name, row in table(page_of(project, rows), "Effects").items()}
    assert after["c"] == "hidden" and after["total"] != "hidden"
    assert "hidden" in (after["a"], after["b"])
