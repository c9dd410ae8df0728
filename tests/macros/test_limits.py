"""Work that would explode is refused before it starts, and faulty values are named with counts."""

import pandas as pd
import pytest

import pyengine
from pyengine._errors import DuckdeckError

SETUP = {"id": "id", "impute": "y", "method": "random"}
ROWS = "select range as id, if(range % 2 = 0, range, null) as y, 2.0 as w from range({})"


def test_a_match_on_many_variables_in_a_huge_cell_is_refused(db):
    names = [f"x{n}" for n in range(11)]
    values = ", ".join(f"cast(hash(range, {n}) % 100 as integer) as x{n}" for n in range(11))
    table = db.table_as("t", f"select range as id, {values} from range(2200000)")
    with pytest.raises(DuckdeckError, match=r"1210000000000 comparisons are too many\. Add"):
        db.frame("match_donors", table, "id", "id % 2 = 0", match_on=names)


@pytest.mark.parametrize("more", ["", ", max_uses=1"])
def test_a_var_sets_the_limit_on_comparisons(project, more):
    # 100 recipients, each set against 2^2 boxes of sqrt(100) donors.
    call = f"duckdeck.hot_deck(ref('t'), 'id', 'y', match_on=['id', 'w']{more})"
    project.write({"models/t.sql": ROWS.format(200), "models/m.sql": f"{{{{ {call} }}}}"})
    refused = project.run("build", "--vars", "duckdeck_max_comparisons: 3999", expect=1)
    assert "4000 comparisons are too many" in refused.err
    assert "set the var duckdeck_max_comparisons" in refused.err
    project.run("build", "--vars", "duckdeck_max_comparisons: 4000")


@pytest.mark.parametrize(
    ("macro", "arguments"),
    [
        ("multiple_impute", {}),
        ("estimate", {"totals": "y", "weight": "w", "variance_method": "bootstrap"}),
    ],
)
def test_too_many_rows_times_replicates_are_refused(db, macro, arguments):
    table = db.table_as("t", ROWS.format(3_000_000))
    with pytest.raises(DuckdeckError, match="3000000000 rows x replicates are too many"):
        db.frame(macro, table, imputation="hot_deck", setup=SETUP, replicates=1000, **arguments)


def test_scoring_counts_the_replicates_of_its_fit(project):
    fit = """
        import pyengine

        def model(dbt, session):
            return pyengine.bootstrap_logistic(dbt.ref("t"), "y", [], "id", 9, seed=1)
    """
    project.write({"models/t.sql": "select range as id, range % 2 as y from range(100)"})
    project.write({"models/fit.py": fit})
    project.write({"models/m.sql": "{{ duckdeck.score(ref('t'), 'id', ref('fit')) }}"})
    refused = project.run("build", "--vars", "duckdeck_max_replicate_rows: 500", expect=1)
    assert "1000 rows x replicates are too many" in refused.err


def test_a_bootstrap_plan_that_would_not_fit_is_refused():
    with pytest.raises(DuckdeckError, match="Ask for 3,000 or fewer"):
        pyengine.balanced_bootstrap(pd.DataFrame({"id": range(100_000)}), "id", 3001, seed=1)


@pytest.mark.parametrize("size", ["'nan'::double", "'inf'::double", "null::double"])
def test_a_population_size_must_be_a_number(db, size):
    table = db.table_as("t", f"select range as y, {size} as size from range(5)")
    with pytest.raises(DuckdeckError, match=r"1 stratum\(s\) have a population_size"):
        db.frame("estimate", table, totals="y", population_size="size")


def test_a_rule_cannot_turn_nan_into_a_number(db):
    table = db.table_as("t", "from (values (1, 'nan'::double), (2, null)) as t (id, x)")
    matches = db.table_as("m", "select 2 as recipient_id, 1 as donor_id")
    with pytest.raises(DuckdeckError, match=r'1 row\(s\) .* hold NaN or infinity in "x"'):
        db.frame("apply_rules", table, matches, "id", {"x": "least(donor.x, 5)"})
