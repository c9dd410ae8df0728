"""What macros tell each other, and the names that they read in a user's expression."""

import json
import random

import pytest
from harness import survey

from pyengine import DuckdeckError

ESTIMATE = "{{ duckdeck.estimate(t, 'y', weight='w', imputation=own, setup={'id': 'id'}) }}"


@pytest.fixture
def gaps(db):
    return db.load("t", survey(2).assign(y=lambda f: f.y.mask(f.id % 4 == 1)))


def test_a_description_says_what_was_settled(db, gaps):
    code = """{% set inner = duckdeck.ratio_impute(t, 'id', 'w', 'x') %}
        {% set outer = duckdeck.hot_deck(inner, 'id', 'y', cells='c', match_on='x') %}
        [{{ tojson(duckdeck.describe_imputation(inner)) }},
         {{ tojson(duckdeck.describe_imputation(outer)) }}]"""
    inner, outer = json.loads(db.render(code, t=gaps))
    assert (inner["method"], inner["impute"], inner["donor_column"]) == ("ratio", ["w"], None)
    expected = {"method": "nearest", "cells": ["c"], "donor_column": "step2_donor_id"}
    assert (expected | {"variance_methods": ["donor_reuse"]}).items() <= outer.items()
    with pytest.raises(DuckdeckError, match="what an imputation returned"):
        db.sql("describe_imputation", "select 1")


def test_the_estimator_hangs_on_the_calls_and_not_on_their_text(db, gaps):
    stripped = """{% macro own(relation, id) %}
        {% for line in duckdeck.hot_deck(relation, id, 'y', match_on='x').splitlines() %}
        {{ line.split('--')[0] }}{% endfor %}{% endmacro %}"""
    with pytest.raises(DuckdeckError, match="misjudge nearest"):
        db.render(stripped + ESTIMATE, t=gaps)
    commented = """{% macro own(relation, id) %}
        -- donors are matched, not drawn
        {{ duckdeck.hot_deck(relation, id, 'y') }}{% endmacro %}"""
    assert "'bootstrap' as variance_method" in db.render(commented + ESTIMATE, t=gaps)


def test_a_call_on_a_cte_is_known_when_it_comes_back_edited(db, gaps):
    code = """with c as (from t) select count(y) as n from ({{ duckdeck.ratio_impute(
        'select * from (' ~ duckdeck.hot_deck('c', 'id', 'y') | indent(8)
        | replace('donor_id', 'giver') ~ ')', 'id', 'y', 'x', prefix='r_') }})"""
    assert db.rows(db.render(code)) == [{"n": 80}]


@pytest.mark.parametrize(
    ("prefix", "message"), [(None, "Give its call of hot_deck a prefix"), ("b_", "would not vary")]
)
def test_a_second_step_cannot_go_unseen_in_a_multiple_imputation(db, prefix, message):
    table = db.table_as("t", "select range as id, nullif(id, 1) y, nullif(id, 2) z from range(9)")
    code = """{% macro own(relation, id) %}{{ duckdeck.hot_deck(
            duckdeck.hot_deck(relation, id, 'y', method='random'), id, 'z', none, p, method='random'
        ) }}{% endmacro %}{{ duckdeck.multiple_impute(t, own, {'id': 'id'}, 2) }}"""
    with pytest.raises(DuckdeckError, match=message):
        db.rows(db.render(code, t=table, p=prefix))


def names_in(db, sql):
    return json.loads(db.render("{{ tojson(duckdeck._names_in(sql)) }}", sql=sql))


def test_names_are_found_among_any_strings_and_comments(db):
    names = {"x": ["x"], "Donor . Y1": ["donor", "y1"], 'a."b "" --c\'"': ["a", "b \" --c'"]}
    names |= {"é_$": ["é_$"], "e": ["e"], "r./* . */z": ["r", "z"]}
    others = ["'n'", "'it''s \"'", "E'\\' n'", "$$'n$$", "$t$ $$ n$t$", "1e5", "'\\'", "''"]
    comments = ["", "-- ' n\n", "/* ' /* n */ n */", "/*/ n */", "/**/"]
    rng = random.Random(1)
    for _ in range(60):
        terms = rng.choices([*names, *others], k=6)
        sql = "".join(f"{term} {rng.choice(comments)}, " for term in terms) + "0"
        db.database.session.extract_statements(f"select {sql}")
        assert names_in(db, sql) == [names[term] for term in terms if term in names], sql
        # What is cut short is the database's to refuse.
        assert isinstance(names_in(db, sql[: rng.randrange(len(sql))]), list)
