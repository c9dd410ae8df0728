"""The forms that rules come in, and the language that they are written in."""

import json
import random
from pathlib import Path

import duckdb
import pandas as pd
import pytest
from example import RECORDS, RULES

import duckdeck
from pyengine._methods.rules.atoms import holds
from pyengine._methods.rules.reading import read_edits
from pyengine._methods.rules.rule_set import RuleSet

TABLE = pd.DataFrame({"name": list(RULES), "check": list(RULES.values())})


def test_rules_come_as_a_mapping_a_table_or_a_file(tmp_path):
    whole = {name: {"check": check, "correct": {"a": "0"}} for name, check in RULES.items()}
    (tmp_path / "a.yml").write_text(json.dumps({"edits": whole}))
    TABLE.to_csv(tmp_path / "a.csv", index=False, sep=";")
    for given in (whole, TABLE, json.dumps(RULES), tmp_path / "a.yml", str(tmp_path / "a.csv")):
        assert read_edits(given) == RULES


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        (None, "must map names to conditions"),
        ({}, "no rules"),
        ("a >= 0", "no file a >= 0"),
        ({"r": 1}, "'r' must be a SQL condition"),
        ({"r": "a > 0; drop table t"}, "'r' must be one SQL expression"),
        ({"r": "a < (select 1)"}, "one record's own columns"),
        ({"r": "(" * 99 + "a" + ")" * 99}, "nested more than 30"),
        (TABLE.assign(name="r"), "Two rules are called 'r'"),
        (RECORDS, "needs the columns name and check"),
    ],
)
def test_bad_rules_are_explained(edits, message):
    with pytest.raises(duckdeck.DuckdeckError, match=message):
        duckdeck.check_edits(edits)


def test_check_edits_lists_what_it_finds():
    more = {"total": "total >= 0", "cap": "total < 500", "area": "a * b < 2500"}
    found = duckdeck.check_edits(RULES | more, RECORDS.astype(float))
    assert found[["finding", "rule", "detail"]][:2].values.tolist() == [
        ["unsolvable", "area", "a * b is not linear"],
        ["redundant", "total", "follows from adds_up, a_positive, b_positive"],
    ]
    bounds = found.set_index("column").loc[["a", "profit"], ["lower", "upper", "detail"]]
    assert bounds.values.tolist() == [
        [0, 500, "a >= 0 and a < 500"],
        [float("-inf"), 500, "profit < 500"],
    ]
    counts = found[found.rule == "area"].set_index("finding").records
    assert (counts["failed"], counts["undecided"]) == (1, 5)


def test_whole_and_float_columns_together_leave_nothing_open():
    assert "too_hard" not in set(duckdeck.check_edits(RULES, RECORDS).finding)


def test_a_tiny_float_beside_a_whole_column_is_found():
    rules = {
        "sum": "a + b = t",
        "net": "t - c = p",
        "tax": "x = greatest(p, 0) / 4",
        "due": "x > 0",
    }
    types = duckdb.sql("select 1e0 a, 1 b, 2e0 t, 1e0 c, 1e0 p, 0.25e0 x")
    assert duckdeck.check_edits(rules, types).detail.tolist() == ["p > 0", "x > 0"]


def test_the_search_ends_where_only_fractions_would_pass():
    # With 0.01 to 0.19 in b, the whole a lies between 0 and 1.
    rules = {"sum": "a + b = t", "net": "t - c = p", "ratio": "a / b between 0.1 and 5"}
    rules |= {"cap": "c between 0 and 0.9 * t", "staff": "t >= 10 * n", "some": "b > 0"}
    cents = "1::decimal(14, 2)"
    types = duckdb.sql(f"select 1 a, {cents} b, {cents} t, 1e0 c, {cents} p, 1 n")
    found = duckdeck.check_edits(rules, types)
    assert found.query("column == 'b'").lower.tolist() == [0.2]


def test_no_command_overwrites_its_rules(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    RECORDS.to_csv("a.csv", index=False)
    TABLE.to_csv("rules.csv", index=False)
    for words in (("check-edits",), ("deduce", "a.csv", "--edits")):
        assert "overwrite the rules" in project.command(*words, "rules.csv", "-o", "rules.csv").err
    words = ("check-edits", "rules.csv", "--data", "a.csv", "-o")
    assert "overwrite the input" in project.command(*words, "a.csv").err
    assert project.command(*words, "b.csv").code == 0
    assert "bound,,total,0.0,inf,,total >= 0" in Path("b.csv").read_text()


def random_text(rng, kind, depth=0):
    forms = {
        "N": ["a", "b", "c", "0", "2", "0.5", "-3"],
        "C": ["f", "k = 'x'", "k not in ('x', 'y')", "a > 0", "true", "b is not null"],
    }[kind]
    if depth < 3 and rng.random() < 0.8:
        forms = {
            "N": "N + N|N - N|2 * N|N / 4|- N|abs( N )|greatest( N , N )|if( C , N , N )|N * N",
            "C": "N = N|N != N|N < N|N >= N|N between N and N|N in ( N , N )|C and C|C or C|not C"
            "|case when C then C else C end|C = C|C is false|a / nullif(b, 0) <= 0.5|a / b > -1",
        }[kind].split("|")
    words = rng.choice(forms).split()
    return f"({' '.join(random_text(rng, w, depth + 1) if w in 'NC' else w for w in words)})"


@pytest.mark.parametrize("count", [30, pytest.param(300, marks=pytest.mark.slow)])
def test_a_random_rules_clauses_and_check_mean_what_its_sql_does(count):
    rng, database = random.Random(count), duckdb.connect()
    values = "unnest([-2, 0, 1, 3]) as x (a), unnest([-1, 0, 2]) as y (b), unnest([0e0, 1.5]) z (c)"
    others = "unnest(['x', 'y', 'z']) as v (k), unnest([true, false]) as w (f)"
    database.execute(f"create table t as from {values}, {others}")
    table, solvable = database.table("t"), 0
    records = table.df().to_dict("records")
    types = dict(zip(table.columns, map(str, table.types), strict=True))
    for _ in range(count):
        rules = RuleSet.parse({"r": (text := random_text(rng, "C"))}, types)
        [rule] = rules.rules
        solvable += not rule.refusal
        rows = database.execute(f"select {text}, {rules.check(rule)} from t").fetchall()
        for record, (written, checked) in zip(records, rows, strict=True):
            # A null from nullif is neither true nor false.
            if written is not None and not ("nullif" in text and record["b"] == 0):
                met = (any(holds(a, record, rules.variables) for a in c) for c in rule.clauses)
                assert checked == written, (text, record)
                assert rule.refusal or all(met) == written, (text, record)
    assert solvable > count / 2


@pytest.mark.parametrize("count", [300, pytest.param(2000, marks=pytest.mark.slow)])
def test_mangled_rules_are_read_or_refused(count):
    rng, read = random.Random(count), 0
    junk = "( ) , ' \" -- ; null * / 1e999 0 . :: [ ] case when end is in between x.y ? $1 é \0"
    junk += " cast as double date interval nullif() least() if(a) abs() 'x' k f 0x1F 1_0 {} -> any"
    for _ in range(count):
        words = random_text(rng, "C", 1).replace("(", " ( ").replace(")", " ) ").split()
        for _ in range(rng.randint(1, 2)):
            place = rng.randrange(len(words))
            words[place : place + rng.randint(0, 1)] = [rng.choice(junk.split(" "))]
        try:
            rules = RuleSet.parse({"r": " ".join(words)}, None, rng.choice([0, 1]))
        except duckdeck.DuckdeckError as error:
            assert "'r'" in str(error)
        else:
            read += bool(rules.passes())
    assert read > count / 50
