"""Every public macro gives DuckDB's rows and types on Spark. The Twin makes the comparison."""

import pytest
from harness import Sandbox, survey
from twin import Twin

import pyengine
from pyengine._errors import SqlError
from pyengine._runner.compile.compiler import compile_text
from pyengine._runner.project.macros import package_macros

pytestmark = pytest.mark.spark

DECK = "hot_deck(t, 'id', ['money', 'n'], cells='c', collapse=[[]], min_donors=6, {})"
SETUP = "{'id': 'id', 'impute': 'gaps', 'cells': 'h', 'method': 'random'}"
ESTIMATE = "estimate(t, 'gaps', 'x', 'w', 'h', 'size', by='d', {})"
RATIO = "imputation='ratio_impute', setup={'id': 'id', 'impute': 'gaps', 'scale_by': 'x'}"
CODED = "select *, case when id % 9 = 0 then '97' end as n_kept_code from t"
TABLES = "clique_tables(t, 'd', [['h', 'c'], ['c', 'psu']], 'w')"
SPLIT = f"area_weights(t, duckdeck.{TABLES}, 'id', 'w', 'd')"
TOTALS = "'select d, sum(w * x) as x from t group by d'"
CALLS = [
    DECK.format("match_on='rounded', scale_by='x'"),
    DECK.format("match_on=['x', 'day', 'code']"),
    DECK.format("match_on='day', method='previous'"),
    DECK.format("method='random', weight='w'"),
    DECK.format("max_uses=1"),
    "hot_deck('t', 'code', 'gaps', cells='maybe')",
    "status_table(duckdeck.apply_edits(duckdeck.hot_deck(duckdeck.track_changes(t), ['h', 'code'], "
    "['money', 'n']), {'e,': {'check': 'n < 9', 'correct': {'n': '9'}}}), ['h', 'code'])",
    "match_donors(t, 'x', 'gaps is null', match_on='rounded', donor_relation='from t where d > 0')",
    "match_donors(t, 'id', 'gaps is null', cells='code', collapse=[[]], donor_relation='from t')",
    "area_weights('select id, w, cast(h as varchar) as h from t', "
    "duckdeck.clique_tables(t, 'd', [['h']]), 'id', 'w', 'd')",
    "apply_rules(t, duckdeck.match_donors(t, 'id', 'gaps is null'), 'id', "
    "{'money': 'donor.money * recipient.x / donor.x', 'n': 'filled.money / 2'})",
    "ratio_impute(t, 'id', ['money', 'n'], 'x', 'c', 'w')",
    "two_stage_impute(t, 'id', 'gaps', 'x', cells=['h', 'd'], collapse=[[]])",
    "prorate(t, 'id', ['money', 'y'], 'rounded', decimals=2)",
    "apply_edits(t, {'cap': {'check': 'money <= x', 'correct': {'money': 'x'}}})",
    "systematic_sample(t, 'id', 0.3, 'h', 'x')",
    "weighted_sample(t, 'id', 'w', 30)",
    "apply_bands(t, \"select 'v' as variable, 'x' as source_column, * from "
    '(values (1, null, 50), (2, 50, null)) as b (category, above, up_to)")',
    "logistic_impute(t, 'id', 'flag', fit, method='zero_one')",
    "imputation_error(duckdeck.score(t, 'id', fit), 'id', 'prediction', 'is_large', 'id < 30')",
    ESTIMATE.format(f"setup={SETUP}, cluster='psu', interval='t'"),
    ESTIMATE.format("setup={'id': 'id', 'impute': 'gaps', 'match_on': 'x'}"),
    ESTIMATE.format(f"setup={SETUP}, variance_method='bootstrap', replicates=20"),
    f"estimate(duckdeck.multiple_impute(t, setup={SETUP}, replicates=3), 'gaps', weight='w', "
    "replicate='replicate')",
    ESTIMATE.format(f"{RATIO}, variance_method='bootstrap', replicates=20"),
    "ratio_impute(CODED, 'id', ['money', 'n'], 'x', recipients='d = 1')",
    "hot_deck(CODED, 'id', ['money', 'n'], recipients='d > 0', keep_observed=true)",
    "prorate(t, 'id', ['money', 'y', 'w'], 'rounded', decimals=2, keep={'money': 'd = 1'})",
    "prorate(t, 'id', ['money', 'y'], 'rounded', 2, subtotals={'y': ['w', 'x']}, method='scaling', "
    "weights={'w': 3}, upper_bound=1.5)",
    "flag_outliers(t, 'id', ['money', 'x'], 'maybe', impute_at=3, exclude_at=1.1, exponent=0.5, "
    "previous='select id, y as money, y as x from t', blank=true)",
    "flag_outliers(t, 'id', 'n', method='sigma_gap', exclude_at=0.2, sigma='std', weight='w')",
    "rank_changes(duckdeck.apply_edits(duckdeck.track_changes(t), "
    "{'cap': {'check': 'money <= x', 'correct': {'money': 'x'}}}), 'id', 'money', 'w', 'maybe')",
    f"evaluate_imputation(t, setup={SETUP}, weight='w', correlate_with='x')",
    f"wide_weights(duckdeck.{SPLIT}, 'id', 'w', 'd')",
    f"area_scores(duckdeck.compare_areas(duckdeck.{SPLIT}, t, {TOTALS}, 'id', 'w', 'd', 'x'))",
]
EXPRESSIONS = ["band('x', [20, 50.5])", "ablog('-x')", "uniform('id - 9', 'a')", "exact_sum('x')"]
TESTS = [
    "test_parts_add_up(t, ['money', 'y'], 'x')",
    "test_observed_unchanged(t, 'select * replace (n + d as n) from t', 'id', 'n')",
    "test_all_filled('(select *, code as imputation_status from t)', 'gaps')",
]


@pytest.fixture(scope="module")
def twin():
    db, frame = Sandbox(database=Twin()), survey(1)
    db.load("frame", frame)
    db.table_as(
        "t",
        """
        select
            *, case when id % 4 != 1 then y end as gaps, gaps::decimal(12, 2) as money,
            gaps::integer as n, round(x, -1) as rounded, 'r' || id as code, nullif(d, 1) as maybe,
            date '2020-01-01' + (id * 7 % 30)::integer as day, (y > x)::integer as is_large,
            (gaps > x)::integer as flag
        from frame
        """,
    )
    frame = frame.assign(is_large=frame.y > frame.x)
    db.load(
        "fit", pyengine.bootstrap_logistic(frame, "is_large", ["d"], "id", replicates=3, seed=1)
    )
    db.database.execute("drop table frame")
    return db


def rows_of(twin, code):
    names = {"t": twin.relation("t"), "fit": twin.relation("fit"), "CODED": CODED}
    return twin.rows(twin.render(code, **names))


@pytest.mark.parametrize("call", CALLS + TESTS)
def test_a_macro_agrees(twin, call):
    assert rows_of(twin, f"{{{{ duckdeck.{call} }}}}")


def test_a_users_macro_in_a_census_agrees(twin):
    own = """{% macro own(r, id) %}
        select * replace (coalesce(gaps, max(gaps) over (partition by c)) as gaps),
            if(gaps is null, 'imputed', 'observed') as imputation_status from {{ r }}
    {% endmacro %}"""
    call = ESTIMATE.format("imputation=own, setup={'id': 'id'}, replicates=20")
    assert rows_of(twin, f"{own}{{{{ duckdeck.{call} }}}}")


@pytest.mark.parametrize("design", ["", ", cluster='psu'"])
def test_the_builds_counts_agree(twin, design):
    call = f"estimate(t, 'x', weight='w', strata='maybe', population_size='size'{design})"
    code = f"{{{{ duckdeck.{call} }}}}{{{{ duckdeck.hot_deck(t, 'id', 'n', recipients='d = 1') }}}}"
    notices = compile_text(code, twin.database, t=twin.relation("t")).notices
    filled = "(select *, 'imputed' as imputation_status from t)"
    queries = {filled.join(notice.query) for notice in notices if notice.query}
    assert len(queries) == (4 if design else 3) and all(twin.rows(query) for query in queries)


@pytest.mark.parametrize("call", EXPRESSIONS)
def test_an_expression_agrees(twin, call):
    assert rows_of(twin, f"select id, {{{{ duckdeck.{call} }}}} from t group by id, x")


def test_no_public_macro_is_left_out():
    called = " ".join(CALLS + EXPRESSIONS + TESTS)
    left_out = [n for n in package_macros() if not n.startswith("_") and f"{n}(" not in called]
    # It gives a value, and no SQL.
    assert left_out == ["describe_imputation"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("hot_deck(t, 'h', 'gaps')", "76 row.s. of the relation have a duplicate id"),
        ("match_donors(t, 'maybe', 'false')", "have a null id"),
        ("ratio_impute('select id, gaps, x / d as x from t', 'id', 'gaps', 'x')", "NaN or inf"),
        ("estimate(t, 'gaps', weight='w')", "20 row.s. have a null"),
    ],
)
def test_the_checks_hold(twin, call, message):
    sql = twin.render(f"{{{{ duckdeck.{call} }}}}", t=twin.relation("t"))
    with pytest.raises(SqlError, match=f"^duckdeck.*{message}"):
        twin.database.on_spark(sql)
