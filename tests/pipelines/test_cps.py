import shutil

import pytest
from harness import REPOSITORY, build

pytestmark = pytest.mark.slow


def test_the_real_data_example(tmp_path, capsys):
    built = shutil.ignore_patterns("target", "*.duckdb*")
    for name in ("examples/cps", "seeds"):
        shutil.copytree(REPOSITORY / name, tmp_path / name, ignore=built)
    read = build(tmp_path / "examples/cps")
    truth, completed = (
        read(f"from {name} order by return_id") for name in ("itemizers", "completed")
    )
    assert (len(truth), (completed.imputation_status == "imputed").sum()) == (100_520, 10_052)

    deductions = [f"{name}_deduction" for name in ("medical", "tax", "interest", "gift", "misc")]
    assert (completed[deductions].sum(axis=1) == completed.total_before_limit).all()
    # Where the limit's 80% rule binds, the total rests on the donor's share of medical expenses.
    is_recoverable = 0.03 * truth.excess_agi < 0.8 * (
        truth.total_before_limit - truth.medical_deduction
    )
    errors = (completed.total_before_limit - truth.total_before_limit).abs()
    assert errors[is_recoverable].max() <= 1
    scorecard = read("from scorecard")
    for line, reported in zip(scorecard.line, scorecard.total_error_percent, strict=True):
        error = 100 * (completed[line] @ truth.weight / (truth[line] @ truth.weight) - 1)
        assert abs(error) <= 1.5
        assert reported == pytest.approx(error, abs=1e-9)

    # The example's page shows what the build gives.
    printed = capsys.readouterr().out
    page = (REPOSITORY / "examples/cps/README.md").read_text()
    for block in page.split("```text\n")[1:]:
        assert block.split("```")[0] in printed
    errors = read("from dividend_errors")
    for figure in (*errors.mse_1, *errors.true_mse):
        assert f"{figure**0.5:.3f}" in page
