"""Checks the appendix of Hinkins and Scheuren by simulating both phases of a double sample.

The population is one stratum of the corporate pipeline's synthetic returns.
Run `duckdeck build` first.
"""

import argparse
from pathlib import Path

import numpy as np

from pyengine._engines.database import Database
from pyengine._engines.names import Relation, literal
from pyengine._runner.compile.compiler import compile_text

BUILT = Path(__file__).parents[1] / "duckdeck.duckdb"
POPULATION = """
    select
        row_number() over (order by return_id) - 1 as place,
        coalesce(original, 0) as x, coalesce(complete, 0) as y,
        coalesce(item_group = 'B', false) as in_b
    from built.corporate_returns as returns
    left join (from built.corporate_changes where item = 'other_income') using (return_id)
    where is_current and not returns.is_financial and returns.size_class = 5
"""
FIRST_PHASE = """
    select id, id // {{ size }} as replicate, x, y, in_b
    from range({{ size * replicates }}) as draws (id)
    inner join population
        on place = floor({{ duckdeck._uniform('id', 1, 'first phase') }} * {{ population_size }})
"""
SECOND_PHASE = """
    select *, case when is_sampled or not in_b then y end as known_y
    from ({{ duckdeck.systematic_sample(first_phase, 'id', 1 / k, 'replicate', where='in_b') }})
"""
MEANS = """
    select
        avg(x - y) as complete,
        avg(x) - (
            sum(y) filter (where not in_b) + count_if(in_b) * avg(y) filter (where is_sampled)
        ) / count(*) as double_sample,
        avg(x - known_y) as hot_deck
    from ({{ duckdeck.hot_deck(second_phase, 'id', 'known_y', cells='replicate', donors='in_b') }})
    group by replicate
"""


def ratio(values: np.ndarray, expected: float) -> str:
    """A simulated variance over the formula's, with its standard error."""
    squares = (values - values.mean()) ** 2 / expected
    return f"{squares.mean():.3f} ({squares.std() / np.sqrt(len(squares)):.3f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=500)
    parser.add_argument("--replicates", type=int, default=10_000)
    options = parser.parse_args()
    if not BUILT.is_file():
        raise SystemExit("Run `duckdeck build` first.")

    database = Database()
    database.execute(f"attach {literal(BUILT)} as built (read_only)")
    database.execute(f"create table population as {POPULATION}")
    count, s2_z, p_b, s2_b = database.query(
        "select count(*), var_samp(x - y), avg(in_b::int), var_samp(y) filter (where in_b) "
        "from population"
    ).values[0]
    tables = {name: Relation("memory", "main", name) for name in ("first_phase", "second_phase")}

    def sql(code: str, **values: object) -> str:
        return compile_text(code, database, **tables, **vars(options), **values).sql

    database.execute(f"create table first_phase as {sql(FIRST_PHASE, population_size=count)}")
    print(
        "| K | double-sample variance / formula | its added part / c1 S²_B(Y) "
        "| c2 simulated | c2 at this K |"
    )
    print("| ---: | ---: | ---: | ---: | ---: |")
    for k in (2, 2.4, 3.5, 5, 10):
        database.execute(f"create or replace table second_phase as {sql(SECOND_PHASE, k=k)}")
        complete, double, hot_deck = np.array(database.query(sql(MEANS)).values).T
        added = p_b * (k - 1) / options.size * s2_b
        c2 = np.var(hot_deck - double) / np.var(double - complete)
        print(
            f"| {k} | {ratio(double, s2_z / options.size + added)} "
            f"| {ratio(double - complete, added)} "
            f"| {c2:.4f} | {k % 1 * (1 - k % 1) / (k * (k - 1)):.4f} |"
        )
        if c2 > 0.125:
            raise SystemExit("c2 exceeds the appendix's bound of 0.125.")


if __name__ == "__main__":
    main()
