"""The corporate pipeline on a user's own few returns, which hold the papers' worked examples."""

import re

import pandas as pd
import pytest
import yaml
from harness import REPOSITORY, Workspace, build, copy_of_repository

TOTALS = yaml.safe_load((REPOSITORY / "dbt_project.yml").read_text())["vars"]["corporate_totals"]
INCOME = ["other_income", "business_receipts", "rents", "interest"]
RETURNS = {
    # Exhibit 2, twice as a donor, and a return of half its size to impute.
    "exhibit": ("Farms", 1600, 500, 0, 700),
    "exhibit_again": ("Farms", 1600, 500, 0, 700),
    "half": ("Farms", 800, 250, 0, 350),
    "zero": ("Farms", 0, 250, 0, 350),
    "loss": ("Farms", -160, 250, 10, 350),
    # 15,000 of 30,000 was removed; the return to impute has 10,000.
    "bank": ("Savings banks", 30_000, 0, 0, 0),
    "bank_again": ("Savings banks", 30_000, 0, 0, 0),
    "small_bank": ("Savings banks", 10_000, 0, 0, 0),
}
EDITS = [
    *[(name, "other_income", "business_receipts", 900) for name in ("exhibit", "exhibit_again")],
    *[(name, "other_income", "rents", 300) for name in ("exhibit", "exhibit_again")],
    *[(name, "other_income", "interest", 15_000) for name in ("bank", "bank_again")],
]


def own_project(folder, edits=EDITS, donors_year=1985, **extra):
    """The steps of docs/corporate.md: three staging models change, and the synthetic ones go."""
    copy_of_repository(folder)
    for path in [*folder.glob("sql/corporate/synthetic/*"), *folder.glob("seeds/corporate/synth*")]:
        path.unlink()
    returns = pd.DataFrame.from_dict(RETURNS, "index", columns=["minor_industry", *INCOME])
    returns = returns.assign(weight=1, dividends=1_000_000, cash=5000, **extra)
    returns["tax_year"] = [
        donors_year if name in {e[0] for e in EDITS} else 1985 for name in RETURNS
    ]
    for total, lines in TOTALS.items():
        returns = returns.assign(**{line: 0 for line in lines if line not in returns})
        returns[total] = returns[lines].sum(axis=1)
    returns.to_csv(folder / "seeds/own_returns.csv", index_label="return_id")
    columns = ["return_id", "item", "line", "amount"]
    pd.DataFrame(edits, columns=columns).to_csv(folder / "seeds/own_edits.csv", index=False)
    for name, sql in [
        ("returns", "from {{ ref('own_returns') }}"),
        ("edits", "from {{ ref('own_edits') }}"),
        ("truth", "from {{ ref('stg_corporate_edits') }} where false"),
    ]:
        (folder / f"sql/corporate/staging/stg_corporate_{name}.sql").write_text(sql)
    return folder


def run(folder, years="current", models="+tag:corporate"):
    variables = f"{{corporate_min_donors_1985: 2, corporate_donor_years: {years}}}"
    return build(folder, "-s", models, "--vars", variables)


def finals(read, method, lines=INCOME):
    rows = read(f"from corporate_completed_{method}").set_index("return_id")
    return {name: tuple(row) for name, row in rows[lines].iterrows()}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    return run(own_project(tmp_path_factory.mktemp("own")))


@pytest.mark.parametrize("method", [1982, 1985])
def test_the_worked_examples_and_zero_and_negative_amounts(read, method):
    found = finals(read, method)
    assert found["exhibit"] == (400, 1400, 300, 700)
    assert found["half"] == (200, 700, 150, 350)
    assert found["small_bank"] == (5000, 0, 0, 5000)
    assert found["zero"] == (0, 250, 0, 350)
    # Three quarters of the loss move, but rents can take only 10 of their 30.
    assert found["loss"] == (-60, 160, 0, 350)
    fired = read(f"from corporate_edit_counts where method = {method} and returns > 0")
    assert list(zip(fired.edit, fired.returns, strict=True)) == [("rents_not_negative", 1)]


def test_the_amount_hot_deck_gives_the_papers_negative_income(read):
    [bank] = read("from corporate_changes where return_id = 'small_bank'").itertuples()
    changes = bank.amount_hot_deck, bank.ratio_hot_deck, bank.combined_ratio
    assert [bank.original - change for change in changes] == [-5000, 5000, 5000]


def test_without_the_truth_nothing_poses_as_it(read):
    assert read("from corporate_estimates").complete.isna().all()
    table = read("from corporate_table_2 where line = 'other_income'")
    assert table.true_error_1985.isna().all()
    assert table.estimated_bias_1985.notna().all()


def test_prior_year_donors(tmp_path):
    found = finals(run(own_project(tmp_path, donors_year=1984), "prior"), 1985)
    assert set(found) == {"half", "zero", "loss", "small_bank"}
    assert found["half"] == (200, 700, 150, 350)


def test_the_docs_new_schedule_and_new_edit(tmp_path):
    page = (REPOSITORY / "docs/corporate.md").read_text()
    [row], [edit] = (
        re.findall(rf"```{kind}\n(.*?)```", page, re.DOTALL) for kind in ("csv", "jinja")
    )
    moves = [(name, "taxes_paid", "salaries", 40) for name in ("bank", "bank_again")]
    moves += [(name, "taxes_paid", "purchases", 10) for name in ("bank", "bank_again")]
    moves += [(name, "taxes_paid", None, 0) for name in ("exhibit", "exhibit_again")]
    folder = own_project(tmp_path, EDITS + moves, taxes_paid=100, salaries=9000)
    with (folder / "seeds/corporate/corporate_schedules.csv").open("a") as seed:
        seed.write(row)
    model = folder / "sql/corporate/imputation/corporate_corrected.sql"
    model.write_text(model.read_text().replace("set edits = {\n", "set edits = {\n" + edit))

    read = run(folder, models="+corporate_completed_1985")
    found = finals(read, 1985, ["taxes_paid", "salaries", "purchases", "edit_no_new_purchases"])
    assert found["small_bank"] == (60, 9040, 0, True)
    assert found["half"] == (100, 9000, 0, False)


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        (("half", "other_income", "cash", 5), "not part of the same total"),
        (("zero", "other_income", "rents", 5), "its amount is zero"),
        (EDITS[0], "listed twice"),
    ],
)
def test_an_edit_that_does_not_fit_the_form_stops_the_build(tmp_path, capsys, edit, fault):
    project = Workspace(own_project(tmp_path, [*EDITS, edit]), capsys)
    project.run("build", "-s", "+corporate_edits_fit_the_form", expect=1)
    kept = project.query("from main__failures.corporate_edits_fit_the_form", "duckdeck.duckdb")
    assert fault in kept[0][-1]


def test_the_design_stage_stands_alone(tmp_path):
    amounts = {
        "other_income": [300_000, 400_000, -400_000, 0, 5, 5, 5, 5],
        "other_deductions": [0, 0, 0, 90, 10, 10, 11e6, 0],
        "other_costs": [0, 0, 0, 1, 1, 0, 0, 0],
        "salaries": [0, 0, 0, 9, 99, 99, 99e6, 0],
        "receivables": [0, 0, 0, 0, 0, 49_994_999, 0, 49_995_000],
    }
    design = run(own_project(tmp_path, **amounts), models="+corporate_design")(
        "from corporate_design"
    )
    crucial = design[design.item_group == "A"]
    assert crucial.to_edit.all()
    assert set(zip(crucial.return_id, crucial["item"], crucial.reason, strict=True)) == {
        ("exhibit_again", "other_income", "share"),
        ("half", "other_income", "share"),
        ("zero", "other_deductions", "share"),
        ("zero", "other_costs", "pair"),
        ("bank_again", "other_deductions", "dollars"),
        ("small_bank", "other_income", "assets"),
    }
