"""Every translated operator, function and clause, against DuckDB on awkward values."""

import pytest
from twin import Twin

from pyengine._engines.translator import functions
from pyengine._errors import DuckdeckError, SqlError

pytestmark = pytest.mark.spark

ROWS = r"""
select * from (values
    (1, 7, 2.5e0, 2.50, 'a', date '2020-02-29', true, 1),
    (2, -7, -2.5e0, -2.50, ' 12 ', date '1969-12-31', false, 1),
    (3, 0, 0e0, 0.00, '12F', null, null, 1),
    (4, null, null, null, null, date '2024-01-01', true, 2),
    (5, 2000000000, 1.005e0, 1.01, 'It''s \ ${x} É%', date '2020-03-01', false, 2),
    (6, 3, 3.5e0, 3.50, '1.5', date '2020-03-01', true, null),
    (7, 3, 12345678.25e0, 12345678.25, '007', date '1999-12-31', true, null),
    (8, 12, 0.00012e0, 0.01, '', date '2000-01-01', false, 3)
) as t (id, n, x, m, s, d, b, g)
"""
ODD = "(case id when 1 then 'nan' when 2 then 'inf' when 3 then '-inf' when 5 then '1e300' when 6 then '1.5e-7' else x::varchar end)::double"  # noqa: E501
TIME = "cast(d as timestamp)"
EXPRESSIONS = {
    "arithmetic": [
        *(
            "n + id",
            "n - m",
            "n * x",
            "m * 1.25",
            "-n",
            "n / 2",
            "m / 3",
            "id / n",
            "x / x",
            "1 / m",
        ),
        *("n // 2", "n % 2", "m % 1", "x % 2", "x // 2", "n::hugeint * 10000000000 // 7"),
        *("n::hugeint % -4", "n + null", "m::decimal(38, 12) + m::decimal(38, 12)", "0.1 + x"),
        *(
            "x::float * 3",
            "x::float / 3",
            "n & 31",
            "n | 1",
            "n >> 5",
            "id >> 33",
            "list_position([7, null], n)",
            "1::bigint << id",
        ),
        *("bit_count(id::bigint)", "d - date '1970-01-01'", "d + id", "d - 1", "id ** 2", "-1.5"),
    ],
    "casts": [
        *("x::int", "m::int", "x::decimal(18, 2)", "x::decimal(38, 12)", "x::hugeint", "b::int"),
        *(
            "m::decimal(12, 1)",
            "x::varchar",
            "m::varchar",
            "d::varchar",
            "b::varchar",
            "n::boolean",
        ),
        *("try_cast(s as double)", "try_cast(s as bigint)", "try_cast(s as decimal(9, 1))"),
        *(
            "try_cast(s as date)",
            "try_cast(' ' || b as boolean)",
            "b::text::boolean",
            "try_cast(d as double)",
            "try_cast(n as tinyint)",
            "b::double",
        ),
        *(f"{ODD}::varchar", f"try_cast({ODD} as decimal(38, 2))", f"try_cast({ODD} as int)"),
        *("x::float::varchar", "n::hugeint::varchar", "make_date(id, 1, 1)::varchar"),
        *("(m / 1e9)::decimal(38, 12)::varchar", "(m % 1)::decimal(2, 2)::varchar"),
        "('2020-02-29 10:00:0' || id || '.120')::timestamp::varchar",
        *("cast_to_type(x, m)", "typeof(m * n)", f"{TIME}::varchar", "d::varchar::date"),
        *(
            "cast('0x' || substr(md5(s), 1, 15) as bigint)",
            "(x / 7)::decimal(38, 12)::double = x / 7",
        ),
    ],
    "numbers": [
        *(f"{name}(x)" for name in ("abs", "sign", "round", "floor", "ceil", "cbrt", "atan")),
        *(f"{name}(m)" for name in ("abs", "sign", "round", "floor", "ceil")),
        *(f"{name}(id)" for name in ("ln", "log", "log10", "log2", "sqrt", "exp", "floor")),
        *(f"{name}(id)" for name in ("sin", "cos", "tan", "isfinite")),
        *(f"{name}({ODD})" for name in ("isnan", "isinf", "isfinite", "floor", "sign", "round")),
        *("round(x, 2)", "round(x, -2)", "round(m, 1)", "round(n, -1)", "pow(x, 2)", "pi()"),
        *("greatest(n, x, 0)", "least(n, m)", "greatest(n)", "isfinite(d)"),
    ],
    "logic": [
        *("n = x", "n != m", "n < 3", "x >= m", "x > 2.5", "n <= 0", "d < '2020-03-01'", "n = '3'"),
        *("m::decimal(38, 2) > 0.005", "m::decimal(38, 2) in (2.501, 0.014)", "id::text = 3"),
        *("m::decimal(38, 2) between 0.001 and 2.499", "nullif(m::decimal(38, 2), 2.501)"),
        *("case m::decimal(38, 2) when 2.501 then 1 end", "n::hugeint < 0.4", "m = '2.501'"),
        *("n between 0 and m", "n is distinct from g", "n is not distinct from null", "not n"),
        *("b is true", "b is not false", "n is null", "s is not null", "b and n > 0 or g = 1"),
        *("n in (3, 7.0, null)", "s not in ('a', '')", "nullif(n, 3.0)", "coalesce(n, m, 0)"),
        *("nullif('00' || id, 3)", "nullif(9007199254740993 + n, x)", "nullif(m, x)"),
        *("case g when 1 then n when 2 then m end", "case when b then 'y' end", "if(b, n, x)"),
        *(
            "n in (select g from t)",
            "n not in (select id from t)",
            "n in (select g from t limit 0)",
        ),
        *("case when id > 9 then error('no') else id end", f"{ODD} > 1e308", f"{ODD} = {ODD}"),
    ],
    "text and dates": [
        *(f"{name}(s)" for name in ("lower", "upper", "length", "md5", "reverse", "trim")),
        *("contains(s, '1')", "starts_with(s, '1')", "ends_with(s, '5')", "instr(s, '2')"),
        "ltrim(s, '01')",
        *("s || n", "concat(s, n, x)", "concat_ws('-', s, g)", "replace(s, '1', 'x')"),
        *(r"s like '%\%'", "s not like '_2%'", "s ilike 'A'", "s = 'It''s \\ ${x} É%'"),
        *("regexp_matches(s, '[0-9]')", "regexp_full_match(s, '1|[0-9]+')", "substr(s, 2)"),
        *("substr(s, 1, 2)", "left(s, 2)", "right(s, 2)", "lpad(s, 3, '0')", "rpad(s, 3, '0')"),
        "string_split(s || '.a.', '.')",
        *("split_part(s, '.', id % 3 + 1)", "split_part(s, ' ', g::bigint)"),
        *("split_part('a|b||d|', '|', id)", "split_part('aaa', 'aa', g)"),
        *("split_part(s, '1', id * 3000000000)", r"split_part(s, '\', 2)"),
        *("year(d)", "quarter(d)", "month(d)", "day(d)", "extract(year from d)"),
        *("make_date(2020, id, 1)", f"epoch_us({TIME})", "list_position(['a', '007'], s || '')"),
    ],
}
AGGREGATES = [
    *("count(*)", "count(n)", "count(distinct n)", "count(*) filter (where b)", "count_if(b)"),
    *("sum(n)", "sum(m)", "sum(x order by id)", "sum(b)", "sum(n) / count(*)", "avg(m)", "fsum(x)"),
    *("min(s)", "max(d)", "max(b)", "bool_and(b)", "bool_or(b)", "bit_or(n)", "mean(n)"),
    *("min_by(s, id)", "arg_max(d, id)", "median(x)", "quantile_cont(x, 0.25)", "var_samp(x)"),
    *("var_pop(n)", "stddev(m)", "stddev_samp(x)", "stddev_pop(x)", "covar_samp(x, n)"),
    *("covar_pop(x, n)", "corr(x, n)", "string_agg(s, '+' order by id desc)"),
    "string_agg(distinct s, '+' order by s)",
]
WINDOWS = [
    *(f"{name}() over w" for name in ("row_number", "rank", "dense_rank", "percent_rank")),
    *("cume_dist() over w", "ntile(2) over w", "lag(n) over w", "lead(m, 2, 0) over w"),
    *("lag(d ignore nulls) over w", "lead(n ignore nulls) over w", "first_value(s) over w"),
    *("last_value(n ignore nulls) over w", "sum(n) over (order by g)", "avg(x) over ()"),
    "count(*) filter (where b) over (partition by g)",
    "sum(m) over (order by n desc nulls first, id rows between 1 preceding and 1 following)",
]
QUERIES = [
    "select * exclude (s) replace (n + 1 as n) from t where b",
    "select id + 1 as next, next * 2 as twice, -id as id, id as again from t where next > 2",
    "select g, sum(n) as n from t group by g having n > 0",
    "select n % 2 as parity, count(*) as k from t group by parity having k > 1",
    "select g, b, 1 as one, max(x) + 1 as top from t group by all",
    "select date '2020-01-01', 2020 + 1, count(*) from t where id > 9 group by all",
    "select id, x from t order by (2) limit 1",
    "select 5 as five, g, count(*) from t group by 1, 2",
    "select distinct g from t order by g desc limit 2",
    "select id from t order by x desc, id limit 3 offset 1",
    "select -id as id from t order by id limit 2",
    "from t order by all limit 2",
    "select id, n, rank() over (order by n) as r from t qualify r > 2 and id < 8",
    "select g, sum(sum(n)) over (order by g) from t group by g",
    *(
        f"select * from t {kind} join (select id + 4 as id, s as other from t) using (id)"
        for kind in ("inner", "left", "right", "full", "semi", "anti")
    ),
    "select a.id, main.t.id from t as a, main.t where a.g is not distinct from t.g",
    "select id, (select max(n) from t as u where u.g = t.g) from t",
    "select id from t where not exists (select 1 from t as u where u.n = t.id)",
    "select id from t where id in (select n from t) and id not in (select g from t where g > 0)",
    "select n from t union select m from t union all select null",
    "select id from t except (select g from t intersect select 1) order by 1 limit 3",
    "from (values (1), (2)) as v (a), (select 1 as b,)",
    "select -id ** 2, 2 ^ id ^ 2, 2 * id ** 2, 7 // id * 2 % 3, -id::int, not n is null from t",
    "with t (a) as (select id from t), u as (select a from t) from u, u as v where u.a < 2",
    "select * from range(2, 5) as r (i), generate_series(1, 2), range(0)",
    "select * from range(3) cross join (values (1, 'a'), (2.5, null)) as v (p, q)",
    "select id, 10 + unnest(range(g, 3)) as k from t where b",
    "select unnest([1, 2.5])",
    "select id, unnest(string_split('|a.b||' || s || '|', '|')) as k from t",
    "select id, unnest(string_split(s, '.')) as k from t",
    "select id, k, v from t unpivot (v for k in (N, g))",
    "select id, k, v from t unpivot include nulls (v for k in (m, x)) as u where u.id > 3",
    'select id as "a.b `c`", s as "Order" from t',
    "with recursive r as (select 1 i union all select max(i) + 1 from r having max(i) < 3) from r",
]


@pytest.fixture(scope="module")
def twin():
    database = Twin()
    database.execute(f"create table t as {ROWS}")
    return database


@pytest.mark.parametrize("kind", EXPRESSIONS)
def test_expressions_agree(twin, kind):
    assert twin.query(f"select id, {', '.join(EXPRESSIONS[kind])} from t").values


@pytest.mark.parametrize("ending", ["group by g", "group by id", "where id > 9"])
def test_aggregates_agree(twin, ending):
    assert twin.query(f"select min(id), {', '.join(AGGREGATES)} from t {ending}").values


def test_windows_agree(twin):
    window = "window w as (partition by g order by id)"
    assert twin.query(f"select id, {', '.join(WINDOWS)} from t {window}").values


@pytest.mark.parametrize("query", QUERIES)
def test_clauses_agree(twin, query):
    assert twin.query(query).columns


def test_every_listed_function_is_compared(twin):
    import sqlglot

    from pyengine._engines.translator.expressions import name_of

    texts = [*(text for group in EXPRESSIONS.values() for text in group), *AGGREGATES, *WINDOWS]
    seen = {name_of(node) for text in texts for node in sqlglot.parse_one(text, "duckdb").walk()}
    tables = [table for name, table in vars(functions).items() if name.isupper()]
    listed = {name for table in tables if isinstance(table, dict) for name in table}
    # sqlglot has one node for these.
    assert listed - seen <= {"log10", "log2"}


@pytest.mark.parametrize(
    "expression",
    [
        "n * n",
        "x // n",
        "id::bigint << 64",
        "id // n",
        "id % n",
        "s::int",
        f"{ODD}::int",
        f"{ODD}::decimal(38, 2)",
        "m::decimal(3, 2)",
        "error(s)",
        "q",
    ],
)
def test_what_duckdb_refuses_spark_refuses(twin, expression):
    with pytest.raises(SqlError):
        twin.query(f"select {expression} from t")


@pytest.mark.parametrize(
    "query",
    [
        "select random()",
        "select quantile_cont(x, 0.25 order by x desc) from t",
        "select * exclude (t.id) from t join t as u using (id)",
        "select hash(id) from t",
        "select any_value(id) from t",
        "select string_agg(s, ',') from t",
        "select d + interval 1 month from t",
        "select distinct on (g) id from t",
        "select * from t using sample 2",
        "select * from t limit 50 percent",
        "select g from t group by rollup (g)",
        "select id from t union all by name select id from t",
        "select * from t asof join t as u on t.id >= u.n",
        "select s like 'a!%' escape '!' from t",
        "select regexp_matches(s, 'A', 'i') from t",
        "select trim(s, '0') from t",
        "select extract(week from d) from t",
        "select log(3, id) from t",
        "select array(select id from t where id > 9)",
    ],
)
def test_what_has_no_exact_translation_is_refused(twin, query):
    with pytest.raises(DuckdeckError, match=r"no exact translation.*\n.*Spark's own SQL"):
        twin.on_spark(query)


@pytest.mark.parametrize(
    "query",
    [
        *(
            f"select {expression} from t"
            for expression in (
                *("n = g is null", "n > 0 is not true", "n is distinct from g = b", "n + 1 || 'a'"),
                *("id + 9 % 4 * 2", "id - 7 % 4", "id & 3 + 1", "1 << id | 2", "id | 1 << 2"),
                *(
                    "n between 1 and 3 is null",
                    "b = n in (3)",
                    "s || 'a' like 'a%' = b",
                    "not b = b",
                ),
            )
        ),
        "select 1 union select 2 intersect select 3",
        "select * from range(2), range(1) as a (i) full join range(3) as b (j) on i = j",
    ],
)
def test_operators_are_grouped_as_duckdb_does_or_refused(twin, query):
    try:
        twin.query(query)
    except DuckdeckError as error:
        assert "needs brackets" in str(error)


@pytest.mark.parametrize("pattern", ["'[[:digit:]]'", "p"])
def test_a_pattern_that_java_reads_otherwise_stops_the_query(twin, pattern):
    with pytest.raises(SqlError, match=r"a class such as \[:digit:\]"):
        twin.on_spark(f"select regexp_matches(s, {pattern}) from t, (select '[[:digit:]]' as p)")


@pytest.mark.parametrize(
    ("text", "type"),
    [
        ("2020/02/29", "date"),
        ("2020-02-29T10:00:00Z", "timestamp"),
        ("12_000", "int"),
        ("0x1F", "int"),
    ],
)
def test_text_that_only_duckdb_reads_does_not_become_null(twin, text, type):
    with pytest.raises(SqlError, match="cannot convert"):
        twin.on_spark(f"select try_cast(s as {type}) from (values ('{text}')) as t (s)")
