from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from harness import REPOSITORY, proportional_fit

from pyengine._errors import DuckdeckError

NAMES = "abcd"


def cells(counts, names):
    index = pd.MultiIndex.from_product(map(range, counts.shape), names=names)
    return pd.Series(counts.ravel(), index, name="n").reset_index()


def split(db, population, sample, cliques, **options):
    tables = db.table_as("tables", db.sql("clique_tables", population, "area", cliques, "n"))
    sql = db.sql("area_weights", sample, tables, "id", "w", "area", cliques, **options)
    return db.database.session.sql(sql).df().sort_values(["id", "area"], ignore_index=True)


@pytest.mark.parametrize(
    "cliques",
    [
        ["abc", "abd"],
        ["cd", "ab", "bc"],
        ["ab", "ac", "ad"],
        ["ab", "cd"],
        ["abcd"],
        ["ab", "b", "ba", "c", "d"],
    ],
    ids=["paper", "out of order", "repeated separator", "disconnected", "one", "not maximal"],
)
def test_shares_are_those_of_iterative_proportional_fitting(either_db, cliques):
    counts = np.random.default_rng(1).integers(1, 60, (3, 2, 3, 2, 2))
    population = either_db.load("population", cells(counts, ["area", *NAMES]))
    records = cells(counts[0], list(NAMES)).rename(columns={"n": "w"}).reset_index(names="id")
    found = split(
        either_db, population, either_db.load("sample", records), list(map(list, cliques))
    )

    axes = [[NAMES.index(name) for name in clique] for clique in cliques]
    fitted = np.array([proportional_fit(table, axes) for table in counts])
    expected = (fitted / fitted.sum(axis=0) * counts[0]).reshape(3, -1).T
    assert found.w.to_numpy() == pytest.approx(expected.ravel(), rel=1e-11)
    assert list(found.columns) == ["id", "area", "w", "cell_level"]
    assert not found.cell_level.any()


@pytest.fixture
def sparse(db):
    rows = [("N", 1, 1, 1, 6), ("S", 1, 1, 1, 2), ("N", 2, 1, 1, 4), ("S", 1, 1, 2, 8)]
    rows += [("S", None, 2, 1, 5), ("empty", 1, 1, 1, 0)]
    population = db.table("population", "area text, a int, b int, c int, n int", rows)
    records = [(1, 1, 1, 1, 10), (2, 2, 1, 2, 10), (3, 9, 1, 1, 10), (4, 1, 9, 1, 10)]
    records += [(5, None, 2, 1, 10), (6, 1, 1, 1, 0)]
    return population, db.table("sample", "id int, a int, b int, c int, w int", records)


def test_unseen_cells_back_off_and_keep_their_weight(db, sparse):
    found = split(db, *sparse, [["a", "b"], ["b", "c"]])
    assert found.groupby("id").cell_level.max().tolist() == [0, 1, 2, 3, 0, 0]
    north = found[found.area == "N"].w.tolist()
    # Record 2's cells are shown, but in no one area, so it loses c. 3 keeps only b, and 4 nothing.
    assert north == pytest.approx([10 * 6 / 8, 10, 10 * 10 / 20, 10 * 10 / 25, 0, 0])
    assert found.groupby("id").w.sum().tolist() == pytest.approx([10] * 5 + [0])
    assert (found[found.area == "empty"].w == 0).sum() == 6


def test_collapse_chooses_the_coarser_models(db, sparse):
    found = split(db, *sparse, [["a", "b"], ["b", "c"]], collapse=[["c"]])
    assert found.groupby("id").cell_level.max().tolist() == [0, 1, 1, 1, 0, 0]
    assert found[found.area == "N"].w.tolist()[1:3] == pytest.approx([0, 10 * 10 / 17])


def test_smoothing_adds_records_spread_as_the_parent_is(db, sparse):
    found = split(db, *sparse, [["a"]], prior_strength=5)
    north = found[found.area == "N"].w.tolist()
    assert north[:2] == pytest.approx([10 * (6 + 5 * 0.4) / 21, 10 * (4 + 5 * 0.4) / 9])

    found = split(db, *sparse, [["a", "b"], ["b", "c"]], prior_strength=5)
    size = np.array([0.4, 0.6])
    first = (np.array([4, 0]) + 5 * size) / 9
    separator = (np.array([10, 10]) + 5 * size) / 25
    second = (np.array([0, 8]) + 5 * separator) / 13
    score = first * second / separator
    assert found[found.id == 2].w.tolist() == pytest.approx([*(10 * score / score.sum()), 0])


def test_records_and_a_tabulated_population_give_the_same_tables(db, sparse):
    records = db.table_as("records", "select * from population, range(n)")
    tables = [
        db.rows(f"from ({db.sql('clique_tables', *given)}) where cell_count > 0 order by all")
        for given in [(records, "area", [["a"], ["b"]]), (sparse[0], "area", [["B"], ["a"]], "n")]
    ]
    assert [{k.lower(): v for k, v in row.items()} for row in tables[1]] == tables[0]


def test_order_and_threads_change_no_digit(db):
    rng = np.random.default_rng(2)
    frame = pd.DataFrame(rng.integers(0, 6, (3000, 5)), columns=["area", *NAMES])
    frame = frame.assign(n=rng.random(3000), w=rng.random(3000), id=range(3000))
    results = []
    for threads, cliques in [(1, ["abc", "bcd"]), (2, ["dcb", "cab"])]:
        db.database.execute(f"set threads = {threads}")
        table = db.load("shuffled", frame.sample(frac=1, random_state=threads))
        results.append(split(db, table, table, list(map(list, cliques)), prior_strength=0.5))
    assert results[0].equals(results[1])


def test_just_the_decomposable_sets_are_taken_and_a_named_cycle_is_one(db):
    population = db.table("population", "area int, a int, b int, c int, d int, e int, f int")
    rng = np.random.default_rng(3)
    refused = 0
    for _ in range(60):
        cliques = [
            list(map(str, rng.choice([*"abcdef"], rng.integers(2, 4), False))) for _ in "1234"
        ]
        graph = nx.Graph([pair for clique in cliques for pair in combinations(clique, 2)])
        is_decomposable = any(
            all(
                any(set(clique) & set().union(*order[:n]) <= set(other) for other in order[:n])
                for n, clique in enumerate(order)
                if n
            )
            for order in permutations(cliques)
        )
        if is_decomposable:
            assert db.sql("clique_tables", population, "area", cliques)
            continue
        with pytest.raises(DuckdeckError, match="not decomposable: the cycle") as error:
            db.sql("clique_tables", population, "area", cliques)
        cycle = str(error.value).split("the cycle ")[1].split(" has")[0].split(" lies")[0]
        names = cycle.split(" - ")
        assert names[0] == names[-1] and nx.is_path(graph, names)
        assert not any(set(names) <= set(clique) for clique in cliques)
        if "no chord" in str(error.value):
            assert graph.subgraph(names).number_of_edges() == len(names) - 1 >= 4
        refused += 1
    assert 10 < refused < 50


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("update population set area = null where n = 6", "1 row.s. of the population have no"),
        ("update population set n = -1 where a = 1", "4 row.s. of the population have a null, n"),
        ("update population set n = null where n = 6", "1 row.s. of the population have a null"),
        ("update sample set w = null where id < 3", "2 row.s. of the sample have a null, neg"),
        ("update sample set id = 1 where id = 2", "duplicate id"),
        ("delete from population", "no rows"),
    ],
)
def test_bad_data_are_named(db, sparse, change, message):
    db.database.execute(change)
    with pytest.raises(Exception, match=message):
        split(db, *sparse, [["a", "b"], ["b", "c"]])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("delete from tables where c = 2", "1 area.s. have totals that differ"),
        ("delete from tables where c is not null and area = 'N'", "totals that differ"),
        ("delete from tables where c is not null", "no table holds|have no counts"),
        ("delete from tables", "no rows|have no counts"),
        ("insert into tables from tables", "stand twice"),
        ("update tables set format_version = 2", "format"),
    ],
)
def test_damaged_tables_are_refused(either_db, change, message):
    db, cliques = either_db, [["a"], ["c"]]
    rows = [(1, "N", 1, 1, 5), (2, "S", 1, 2, 5), (3, "S", 2, 1, 5)]
    both = db.table("units", "id int, area text, a int, c int, w int", rows)
    tables = db.table_as("tables", db.sql("clique_tables", both, "area", cliques))
    db.database.execute(change)
    with pytest.raises(DuckdeckError, match=message):
        db.rows(db.sql("area_weights", both, tables, "id", "w", "area", cliques))


@pytest.mark.parametrize(
    ("text", "other"), [(("1", "2.5"), "double"), (("yes", "no"), "boolean"), (("1", "2"), "int")]
)
def test_codes_that_a_file_has_retyped_still_match(db, text, other):
    rows = [(1, "N", text[0], 9), (2, "S", text[0], 1), (3, "S", text[1], 8)]
    units = db.table("units", "id int, area text, a text, w int", rows)
    tables = db.sql("clique_tables", units, "area", [["a"]], "w")
    retyped = db.table_as("tables", f"select * replace (cast(a as {other}) as a) from ({tables})")
    found = db.frame("area_weights", units, retyped, "id", "w", "area").set_index(["id", "area"])
    assert found.w[2, "N"] == pytest.approx(0.9)


def test_exported_tables_of_format_1_open(project):
    project.write(
        {
            "seeds/tables.csv": (REPOSITORY / "tests/formats/clique_tables_1.csv").read_text(),
            "models/sample.sql": """
                select * from (values (1, '1', true, 12), (2, '7', true, 12))
                as t(id, "Size Class", "order", "Net Weight")
            """,
            "models/split.sql": """
                {{ duckdeck.area_weights(ref('sample'), ref('tables'), 'id', 'Net Weight',
                    'fips') }}
            """,
        }
    )
    assert "1 row fell in cells that the population never shows" in project.run("build").text
    rows = project.query(
        'select id, fips, round("Net Weight", 9), cell_level from split order by all'
    )
    assert rows == [(1, "01", 9, 0), (1, "02", 3, 0), (2, "01", 8, 1), (2, "02", 4, 1)]


def test_cliques_come_from_a_search_in_the_same_build(project):
    project.write(
        {
            "models/units.sql": """
                select range as id, id % 2 a, id % 4 b, id % 3 c, id % 5 area from range(120)
            """,
            "models/steps.py": """
                import pyengine
                def model(dbt, session):
                    return pyengine.search_graph(dbt.ref("units"), ["a", "b", "c"]).steps
            """,
            "models/tables.sql": "{{ duckdeck.clique_tables(ref('units'), 'area', ref('steps')) }}",
            "models/split.sql": """
                {{ duckdeck.area_weights(ref('units'), ref('tables'), 'id', 'b', 'area') }}
            """,
        }
    )
    project.run("compile")
    project.run("build")
    assert project.query("select distinct clique from tables order by 1") == [
        ('["a", "b"]',),
        ('["c"]',),
    ]


def test_wide_weights(db):
    rows = [(1, "it's", 2.5), (1, "N", 1.5), (2, "N", 3.0)]
    long = db.table("long", "id int, area text, w double", rows)
    assert db.call("wide_weights", long, "id", "w", "area") == {
        1: {"id": 1, "w_N": 1.5, "w_it's": 2.5},
        2: {"id": 2, "w_N": 3.0, "w_it's": 0},
    }
    db.database.execute("insert into long values (2, 'N', 1)")
    with pytest.raises(DuckdeckError, match="repeated"):
        db.call("wide_weights", long, "id", "w", "area")


def test_figure_10_by_hand(either_db):
    db = either_db
    shares = np.array([[1, 2, 3, 4], [4, 1, 2, 0.5]])
    long = db.load("long", cells(shares, ["id", "area"]))
    sample = db.table("sample", "id int, y int", [(0, 10), (1, -30)])
    actual = np.array([-100, -20, -25, 0])
    totals = db.load("totals", pd.DataFrame({"area": range(4), "y": actual}))
    points = db.table_as(
        "points", db.sql("compare_areas", long, sample, totals, "id", "n", "area", "y")
    )
    estimate = shares.T @ [10, -30]
    assert db.rows("from points where area = 0")[0]["ablog_estimate"] == pytest.approx(
        -np.log10(111)
    )

    [row] = db.rows(db.sql("area_scores", points))
    relative = estimate[:3] / actual[:3] - 1
    assert row == pytest.approx(
        {
            "variable": "y",
            "areas": 3,
            "areas_left_out": 1,
            "correlation": np.corrcoef(estimate, actual)[0, 1],
            "cv": np.sqrt(np.mean(relative**2)),
            "mard": np.abs(relative).mean(),
        }
    )
    for change, message in [
        ("insert into totals values (9, 1)", "not in the weights"),
        ("update sample set y = null", "have a null in"),
        ("delete from sample where id = 0", "not in the sample"),
    ]:
        db.database.execute(f"begin; {change}")
        with pytest.raises(DuckdeckError, match=message):
            db.rows(db.sql("compare_areas", long, sample, totals, "id", "n", "area", "y"))
        db.database.execute("rollback")
