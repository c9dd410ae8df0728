"""Plants a value in synthetic data, and tries to work it out from the page's numbers."""

import numpy as np
import pandas as pd
import pytest
from pages import chart, content, number, numbers, section, sums_of, table

PLANTED = 73_914_627
SETUP = "{'id': 'id', 'impute': 'pay', 'cells': 'cell'}"
FILLED = f"{{{{ duckdeck.hot_deck(ref('people'), **{SETUP}) }}}}"


def people(gaps=(), **changes):
    """120 in three regions. The first is alone in a cell, and has the planted pay."""
    rng = np.random.default_rng(5)
    rows = pd.DataFrame(
        {
            "id": range(120),
            "region": np.repeat(["north", "south", "west"], 40),
            "cell": "usual",
            "pay": pd.array(rng.integers(20_000_000, 60_000_000, 120), "Int64"),
            "w": 1,
            "hours": rng.integers(20, 60, 120),
        }
    )
    rows.loc[0, ["cell", "pay"]] = "apart", PLANTED
    rows.loc[list(gaps), "pay"] = None
    for name, (places, value) in changes.items():
        rows.loc[places, name] = value
    return rows


def estimate(arguments="totals='pay'", columns="*", where="true", of="people"):
    rows = f"'select {columns} from ' ~ ref('{of}') ~ ' where {where}'"
    return f"{{{{ duckdeck.estimate({rows}, {arguments}, weight='w') }}}}"


def page_of(project, rows, models, *options):
    files = {f"models/{name}.sql": sql for name, sql in models.items()}
    project.write(files | {"seeds/people.csv": rows.to_csv(index=False)}).run("build")
    page = content(project, *options)
    assert "not examined" not in page and "no longer" not in page
    return page


MANY = range(3, 120, 4)
ALONE = {"region": ([0], "isle")}
BY_REGION = estimate("totals='pay', by='region'")
# The rows, the models, and the multiple of the planted value that a careless page gives away.
LEAKS = {
    "one recipient": (people([1], cell=([1], "apart")), {"filled": FILLED}, 1),
    "one observed value replaced by a zero": (
        people(pay=([1], 0), cell=([1], "apart")),
        {"filled": FILLED.replace("**", "recipients='id = 0', **")},
        1,
    ),
    "a rule that changes one": (
        people(),
        {
            "capped": "{{ duckdeck.apply_rules(ref('people'), duckdeck.match_donors(ref('people'),"
            " id='id', recipients='id < 40'), id='id',"
            " rules={'pay': 'case when recipient.id > 0 then recipient.pay else 0 end'}) }}"
        },
        1,
    ),
    "a ratio of one donor": (
        people(range(1, 15), cell=(range(15), "apart")),
        {"filled": f"{{{{ duckdeck.ratio_impute(ref('people'), scale_by='w', **{SETUP}) }}}}"},
        14,
    ),
    "all donors but one, once each": (
        people(range(1, 61), cell=([0], "usual")).drop(60),
        {"filled": FILLED.replace("**", "method='deck', **")},
        None,
    ),
    "a total and its domains": (people(**ALONE), {"whole": estimate(), "parts": BY_REGION}, 1),
    "an imputed total and its domains": (
        people(MANY, **ALONE),
        {"filled": FILLED, "parts": estimate(f"totals='pay', by='region', setup={SETUP}")},
        1,
    ),
    "domains within domains": (
        people(),
        {"parts": BY_REGION, "finer": estimate("totals='pay', by=['region', 'cell']")},
        1,
    ),
    "two estimates": (people(), {"whole": estimate(), "most": estimate(where="id > 0")}, 1),
    "a total and the domains of the rest": (
        people(),
        {"whole": estimate(), "most": estimate("totals='pay', by='region'", where="id > 0")},
        1,
    ),
    "other names and no id": (
        people(),
        {"whole": estimate(), "most": estimate("totals='y'", "pay as y, w", "id > 0")},
        1,
    ),
    "one weight changed": (
        people(),
        {"whole": estimate(), "more": estimate(columns="id, pay, 1 + (id = 0)::int as w")},
        1,
    ),
    "chained imputations": (
        people(MANY),
        {
            "filled": FILLED,
            "fewer": "select id, cell, case when id % 4 < 3 then pay end as pay "
            "from {{ ref('filled') }} where id > 0",
            "again": FILLED.replace("people", "fewer"),
        },
        1,
    ),
    "copies of one donor, estimated afterwards": (
        people(range(1, 15), cell=(range(15), "apart")),
        {"filled": FILLED, "whole": estimate(of="filled"), "known": estimate(where="pay > 0")},
        14,
    ),
}


QUICK = ("one observed value replaced by a zero", "a total and its domains", "two estimates")


@pytest.mark.parametrize(
    "case", [pytest.param(case, marks=[pytest.mark.slow] * (case not in QUICK)) for case in LEAKS]
)
def test_no_sum_of_the_pages_numbers_gives_a_value(project, case):
    rows, models, multiple = LEAKS[case]
    found = numbers(page_of(project, rows, models))
    amounts = found[found > 1e8]
    assert len(amounts), "the page must still show something"
    values = [multiple * PLANTED] if multiple else rows.pay.dropna()
    reached = np.concatenate([sums_of(found, 2), sums_of(amounts, 4 if multiple else 3)])
    # Rounded ends of intervals may come close by chance, so only an exact hit counts.
    assert not np.isin(values, reached).any()


@pytest.mark.slow
def test_means_times_counts_give_no_value(project):
    rows = people().assign(pay=lambda rows: rows.pay % 9 + 1000, w=1)
    rows.loc[0, "pay"] = 7391
    both = "means='pay', counts='*'"
    page = page_of(project, rows, {"a": estimate(both), "b": estimate(both, where="id > 0")})
    found = numbers(page)
    totals = np.outer(found[(found > 1000) & (found < 1100)], found[np.isin(found, [119, 120])])
    assert totals.size and np.abs(sums_of(totals.ravel(), 2) - 7391).min() > 120


def test_a_dominant_record_is_in_no_total_or_error_that_gives_it_away(project):
    rows = people(pay=([0], 1000 * PLANTED))
    rows.loc[40, "pay"] = 20 * PLANTED
    page = page_of(project, rows, {"parts": BY_REGION})
    shown = table(page, "Estimates")
    assert set(shown) == {"south", "west"}
    assert number(shown["south"][2]) == rows.pay[40:80].sum() and shown["south"][5] == "hidden"
    assert shown["west"][5] != "hidden"
    for value in rows.pay[[0, 40]]:
        assert np.abs(numbers(page) / value - 1).min() > 0.1
    # The rest of the north, less its second largest, is this share of the largest.
    share = 100 * (rows.pay[1:40].sum() - rows.pay[1:40].max()) / rows.pay[0]
    for dominance, is_shown in ((0, True), (0.95 * share, True), (1.05 * share, False)):
        assert ("north" in table(content(project, "--dominance", dominance), "Est")) == is_shown


def test_a_dominated_domain_is_not_the_total_less_the_others(project):
    rows = people(pay=([0], 10 * PLANTED))
    rows.loc[1:39, "pay"] //= 1000
    page = page_of(project, rows, {"whole": estimate(), "parts": BY_REGION})
    assert number(table(section(page, "whole"), "Estimates")["pay"][1]) == rows.pay.sum()
    assert len(table(section(page, "parts"), "Estimates")) == 1


def test_counts_give_no_small_count(project):
    """The isle has 3 people and the reef 2; one more fails the second edit than the first."""
    rows = people(MANY, region=([0, 1, 2], "isle"))
    rows.loc[[4, 5], "region"] = "reef"
    page = page_of(
        project,
        rows,
        {
            "filled": FILLED.replace("'cell'", "'region'"),
            "edited": "{{ duckdeck.apply_edits(ref('people'), "
            "{'one': 'id > 20', 'two': 'id > 21'}) }}",
        },
    )
    cells = table(page, "Missing and filled")
    assert "30 of 120 records" in page and "isle" not in page
    assert 120 - sum(number(row[0]) for row in cells.values() if row[0] != "hidden") >= 10
    assert table(page, "Edits that fired") == {"one": ["hidden"], "two": ["22"]}


@pytest.mark.slow
def test_no_bar_is_made_of_one_donor(project):
    rows = people([*range(1, 15), *range(90, 120)], cell=(range(15), "apart"))
    rows.loc[15:89, "pay"] = np.where(np.arange(75) % 2, 20_000_000, 40_000_000)
    rows.loc[0, "pay"] = 30_000_001
    imputed = chart(page_of(project, rows, {"filled": FILLED}), "pay")[1]
    assert "30m to 32m" not in imputed["x"]
    # Nor is it the whole less the other two.
    assert len([share for share in imputed["y"] if share]) == 1


@pytest.mark.slow
def test_a_small_area_is_not_the_nation_less_the_others(project):
    shares = "select id, region as area, w from {{ ref('people') }}"
    known = "select region as area, 1e9 as pay from {{ ref('people') }} group by 1"
    compared = "{{ duckdeck.compare_areas(ref('shares'), ref('people'), ref('known'), id='id', "
    compared += "weight='w', area='area', variables='pay') }}"
    page = page_of(project, people(**ALONE), {"shares": shares, "known": known, "areas": compared})
    assert len(chart(page, "pay")[1]["text"]) == 2


@pytest.mark.slow
def test_a_rare_categorys_term_is_hidden(project):
    """Nobody on the reef is rich, of which the logistic fit warns by name."""
    model = "import pyengine\ndef model(dbt, session):\n    return pyengine.fit_{}, ['region'])"
    project.write(
        {
            "models/pay.py": model.format("linear(dbt.ref('people'), 'pay'"),
            "models/rich.py": model.format("logistic(dbt.ref('people'), 'rich'"),
        }
    )
    page = page_of(project, people(region=([0], "reef")).assign(rich=np.arange(120) % 2), {})
    assert "south" in page and "reef" not in page and "a rare category:" in page
    assert np.abs(sums_of(numbers(page), 2) - PLANTED).min() > 2
