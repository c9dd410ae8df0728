import shutil

import numpy as np
import pytest
from harness import build, copy_of_repository

DEDUCTIONS = [f"line_{n}" for n in (4, 5, 6, 7, "9a", "9b", 10, 11, 16, 17, 18, 24, 25)]
EDGES = [100_000, 150_000, 300_000, 500_000, 2_000_000]
CLASSES = [f"agi_to_{edge}" for edge in EDGES] + ["agi_over_2000000"]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    return build(copy_of_repository(tmp_path_factory.mktemp("a")), "-s", "+tag:schedule_a")


@pytest.fixture(scope="module")
def forms(read):
    """The recorded, completed and true Schedule A of every itemizer, row for row."""
    tables = ("stg_pit_returns", "schedule_a_completed", "synthetic_pit_truth")
    return [read(f"from {name} where itemized_deduction > 0 order by return_id") for name in tables]


def test_the_sample_is_stratified_skewed_and_of_the_papers_size(read):
    sample = read("from stg_pit_returns")
    assert len(sample) == 87_219
    assert sample.weight.sum() == pytest.approx(13_300_000)
    assert sample.agi.mean() > 3 * sample.agi.median()


def test_exactly_the_blanked_forms_are_imputed(forms):
    recorded, completed, _ = forms
    is_blank = (recorded.filter(like="line_") == 0).all(axis=1)
    assert is_blank.sum() > 300
    assert (completed.imputation_status == np.where(is_blank, "imputed", "observed")).all()
    lines = recorded.filter(like="line_").columns
    assert completed.loc[~is_blank, lines].equals(recorded.loc[~is_blank, lines])


def test_undoing_the_limit_recovers_the_true_total(forms):
    _, completed, truth = forms
    errors = (completed.total_before_limit - truth[DEDUCTIONS].sum(axis=1)).abs()
    removed = truth[DEDUCTIONS].sum(axis=1) - truth.line_26
    # Where the 80% rule binds, the total rests on the donor's protected share.
    by_three_percent = (removed - 0.03 * completed.excess_agi).abs() <= 0.5
    checked = errors[completed.is_missing & (removed > 0) & by_three_percent]
    assert len(checked) > 100
    assert (checked <= 1).all()


def test_imputed_lines_are_the_donors_scaled(forms):
    completed = forms[1].set_index("return_id")
    imputed = completed[completed.is_missing]
    donors = completed.loc[imputed.donor_id].set_axis(imputed.index)
    scaled = donors[DEDUCTIONS].mul(imputed.total_before_limit / donors.total_before_limit, axis=0)
    assert ((imputed[DEDUCTIONS] - scaled).abs() < 1).all(axis=None)
    assert (donors.agi_class == imputed.agi_class).all()
    assert ((donors.filter(like="line_") == 0) <= (imputed.filter(like="line_") == 0)).all(
        axis=None
    )


def test_math_verification_finds_the_keying_slips_and_nothing_else(read, forms):
    recorded, completed, truth = forms
    residuals = read("from schedule_a_residuals order by return_id")[~completed.is_missing]
    slips = (recorded.line_13 - truth.line_13)[~completed.is_missing]
    assert (slips != 0).sum() > 50
    assert (residuals.line_16 == slips).all()
    assert (residuals[["line_4", "line_21", "line_24", "line_26", "form_1040"]] == 0).all(axis=None)


def test_the_forms_rules_locate_the_keying_slips_and_nothing_else(read, forms):
    recorded, completed, truth = forms
    slips = recorded.return_id[(recorded.line_13 != truth.line_13) & ~completed.is_missing]
    errors = read("from schedule_a_errors order by return_id")
    assert errors.return_id.tolist() == slips.tolist()
    assert (errors["column"] == "line_13").mean() > 0.9


def test_the_tables_equal_a_computation_in_pandas(read, forms):
    recorded, completed, _ = forms
    classes = np.searchsorted(EDGES, recorded.agi, side="left")
    missing = completed.is_missing.groupby(classes).sum()

    [table_1] = read("from schedule_a_table_1 where schedule like '%Schedule A'").itertuples()
    assert (table_1.total_forms, table_1.missing_forms) == (len(recorded), missing.sum())

    filed = (recorded.line_11 != 0).groupby(classes).sum()
    table_2 = read("from schedule_a_table_2 where label = 'Investment interest'")[CLASSES]
    assert list(table_2.iloc[0]) == pytest.approx(
        list(100 * missing / (missing + filed)), abs=0.005
    )

    table_3 = read("from schedule_a_table_3 where label = 'Investment interest'")
    for estimate, value in [("number", lambda line: line != 0), ("amount", lambda line: line)]:
        before, after = (
            (value(frame.line_11) * frame.weight * frame.is_resident).groupby(classes).sum()
            for frame in (recorded, completed)
        )
        got = table_3[table_3.estimate == estimate][CLASSES].iloc[0]
        assert list(got) == pytest.approx(list(100 * (after / before - 1)), abs=0.005)


def test_schedule_e_keeps_income_positive_and_losses_negative(read):
    imputed = read("from schedule_e_completed where imputation_status = 'imputed'")
    assert (imputed.schedule_e_net < 0).sum() > 50
    assert (imputed.filter(like="_loss") <= 0).all(axis=None)
    assert (imputed.filter(like="_income") >= 0).all(axis=None)
    assert (imputed.filter(regex="^e_").sum(axis=1) == imputed.schedule_e_net).all()


OWN_RETURNS = """\
return_id,agi,itemized_deduction,line_1,line_4,line_5,line_11,line_13,line_14,line_16,line_19,line_21,line_24,line_26
1,40000,10000,4000,1000,6000,0,1500,500,2000,1800,1800,1000,10000
2,60000,20000,0,0,0,0,0,0,0,0,0,0,0
3,1105250,6000,0,0,5000,5000,0,0,0,0,0,0,6000
4,1105250,12000,0,0,0,0,0,0,0,0,0,0,0
"""


@pytest.mark.parametrize(
    ("formulas", "line_1", "line_21"), [("form", 6500, 0), ("published", 8000, 22105)]
)
def test_ones_own_table_needs_only_the_staging_model(read, tmp_path, formulas, line_1, line_21):
    """Return 2 doubles return 1. Return 4 doubles return 3, which lost 80% of its taxes."""
    folder = copy_of_repository(tmp_path)
    shutil.rmtree(folder / "sql/schedule_a/synthetic")
    (folder / "seeds/own.csv").write_text(OWN_RETURNS)
    given = {"tax_year": 1992, "weight": 1, "is_resident": True, "filing_status": "'joint'"}
    columns = read("from stg_pit_returns limit 0").columns.difference(
        OWN_RETURNS.split()[0].split(",")
    )
    rest = ", ".join(f"{given.get(name, 0)} as {name}" for name in columns)
    (folder / "sql/schedule_a/stg_pit_returns.sql").write_text(
        f"select *, {rest} from {{{{ ref('own') }}}}"
    )

    own = build(folder, "-s", "+tag:schedule_a", "--vars", f"schedule_a_formulas: {formulas}")
    found = own("from schedule_a_completed").set_index("return_id")
    second = found.loc[2, [f"line_{n}" for n in (1, 4, 5, 13, 14, 16, 19, 21, 24, 26)]]
    assert list(second) == [line_1, 2000, 12000, 3000, 1000, 4000, 3200, 3200, 2000, 20000]
    fourth = found.loc[4, ["total_before_limit", "line_5", "line_11", "line_19", "line_21"]]
    assert list(fourth) == [20000, 10000, 10000, 0, line_21]
    faulty = own("from schedule_a_errors order by all").return_id.tolist()
    assert faulty == {"form": [], "published": [2, 4]}[formulas]
