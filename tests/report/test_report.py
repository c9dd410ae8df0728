import re
import shutil

import numpy as np
import pandas as pd
import pytest
from pages import attention, chart, content, table

from pyengine._cli.main import main

MARKUP = "<img src=x onerror=alert(1)>'</script>"
SETUP = "{'id': 'id', 'impute': ['tax', 'kind'], 'cells': ['region'], 'collapse': [[]]}"


@pytest.fixture
def study(project):
    """Four large regions and a rare one. Ids and amounts have digits that nothing else has."""
    rng = np.random.default_rng(1)
    rows = pd.DataFrame(
        {
            "id": 7_310_000_000 + np.arange(403),
            "region": [*np.repeat(["north", "south", "west", MARKUP], 100), *["Tinyville"] * 3],
            "tax": rng.integers(1_000_000, 9_000_000, 403) * 10 + 7,
            "kind": ["rarekind", *rng.choice(["wage", "farm"], 402)],
            "w": rng.integers(5, 20, 403),
        }
    ).astype({"tax": "Int64"})
    rows.loc[(rows.index % 4 == 1), ["tax", "kind"]] = None
    project.rows = rows
    project.write(
        {
            "seeds/returns.csv": rows.to_csv(index=False),
            "models/filled.sql": f"{{{{ duckdeck.hot_deck(ref('returns'), **{SETUP}) }}}}",
            "models/totals.sql": "{{ duckdeck.estimate(ref('returns'), totals='tax', weight='w',"
            f" by='region', setup={SETUP}) }}}}",
        }
    ).run("build")
    return project


def test_counts_and_totals_are_those_of_the_tables(study):
    page = content(study, "--weight", "w", "--min-count", "3")
    assert table(page, "Missing and filled")["north"] == ["100", "25", "0", "0"]
    [(after,)] = study.query("select sum(w * tax) from filled")
    before = (study.rows.w * study.rows.tax).sum()
    found = table(page, "Totals, weighted by w")["tax"]
    assert found[:2] == [f"{before:,}", f"{after:,}"]
    low, high = (int(end.replace(",", "")) for end in found[3].split(" to "))
    assert low < after < high


def test_no_id_value_or_rare_label_is_on_the_page(study):
    page = content(study, "--weight", "w")
    numbers = set(re.findall(r"\d+", page.replace(",", "") + " " + page))
    assert not numbers & {str(n) for n in [*study.rows.id, *study.rows.tax.dropna()]}
    assert "Tinyville" not in page and "rarekind" not in page
    cells = table(page, "Missing and filled")
    assert cells["all other cells"][:2] == ["hidden", "hidden"]
    assert sum(row[0] == "hidden" for row in cells.values()) == 2
    # The total is on the page, so one region is hidden with Tinyville.
    assert len(set(table(page, "Estimates")) & {"north", "south", "west", MARKUP}) == 3


def test_the_distribution_is_that_of_the_rows(study):
    page = content(study)
    imputed = chart(page, "kind")[1]
    [(share,)] = study.query(
        "select avg((kind = 'wage')::int) from filled where imputation_status = 'imputed'"
    )
    assert imputed["y"][imputed["x"].index("wage")] == round(100 * share, 1)


def test_what_may_be_wrong_comes_first(study):
    assert "serious" not in attention(content(study))
    study.write({"models/naive.sql": "{{ duckdeck.estimate(ref('filled'), 'tax', weight='w') }}"})
    assert "has not been built" in attention(content(study))
    study.run("build")
    assert "leave out an imputation upstream" in attention(content(study)).split("<li>")[1]
    study.run("seed")
    assert "older than returns" in attention(content(study))
    study.write({"models/filled.sql": "select nonsense"}).run("build", expect=1)
    found = attention(content(study))
    assert "It failed at filled" in found and "Its file has changed" in found


def test_a_call_that_reads_a_cte_is_found(study):
    call = f"{{{{ duckdeck.hot_deck('northern', **{SETUP}) }}}}"
    model = "with northern as (select * from {{ ref('returns') }} where region = 'north')"
    study.write({"models/filled.sql": f"{model} select id from ({call})"}).run("build")
    assert "25 of 100 records missing" in content(study)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--weight", "nope"], "no imputed table has a column 'nope'"),
        (["--weight", "region"], "'region' must be a number"),
        (["--weight", "tax"], "'tax' must be a number, 0 or more, in every row"),
        (["--weight", "w", "--strata", "nope"], "no column 'nope'"),
        (["--min-count", "1"], "2 or more"),
        (["--output", "shop.duckdb"], "must end in .html"),
        (["--strata", "region"], "needs --weight"),
    ],
)
def test_bad_options_are_named(study, options, message):
    assert message in study.run("report", *options, expect=2).err


def test_copies_of_one_donor_do_not_pass_for_many_records(project):
    setup = "{'id': 'id', 'impute': 'y', 'cells': 'c'}"
    project.write(
        {
            "models/gaps.sql": "select range as id, 1 as w, range < 14 as c, "
            "case when id = 0 then 987654 when id >= 14 then id end as y from range(60)",
            "models/filled.sql": f"{{{{ duckdeck.hot_deck(ref('gaps'), **{setup}) }}}}",
            "models/means.sql": "{{ duckdeck.estimate(ref('gaps'), means='y', weight='w', by='c',"
            " setup={'id': 'id', 'impute': 'y', 'match_on': 'id'}) }}",
        }
    ).run("build")
    page = content(project)
    assert table(page, "Missing and filled")["true"][:2] == ["14", "hidden"]
    assert table(page, "Totals, not weighted")["y"][:2] == ["hidden", "hidden"]
    assert len(table(page, "Estimates")) == 1 and "1 row(s) rest on fewer" in page


def test_a_report_needs_a_build(project):
    project.write({"models/one.sql": "select 1 as n"})
    assert "Run `duckdeck build`" in project.run("report", expect=2).err


def opened_in_chromium(file):
    """Opens every section; returns the text, the counts of charts and drawn ones, and events."""
    from playwright.sync_api import sync_playwright

    flags = ["background-networking", "component-update", "sync", "quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=[f"--disable-{flag}" for flag in flags]
        )
        page, events = browser.new_page(), []
        for event in ("pageerror", "dialog", "console"):
            page.on(event, lambda happened: events.append(happened))
        page.on("request", lambda asked: asked.url == file.as_uri() or events.append(asked.url))
        page.goto(file.as_uri())
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        counts = [page.locator(kind).count() for kind in (".chart", ".chart:has(.trace, .hm)")]
        return page.inner_text("body"), counts, events


@pytest.mark.slow
def test_a_users_text_stays_text_in_a_browser(study):
    study.run("report", "--weight", "w")
    text, (charts, drawn), events = opened_in_chromium(study.folder / "target/report.html")
    assert MARKUP in text and charts == drawn > 0 and not events


@pytest.mark.slow
def test_the_pipelines_report_draws_every_chart_with_no_request(tmp_path, built_repository):
    folder = shutil.copytree(built_repository, tmp_path / "copy")
    assert main(["report", "--project-dir", str(folder), "--weight", "weight"]) == 0
    text, (charts, drawn), events = opened_in_chromium(folder / "target/report.html")
    assert charts == drawn > 50 and not events
    assert "not examined" not in text
    for title in ("Collapsing", "Edits that fired", "y0_is_one (logit)", "Estimate less actual"):
        assert title in text


def test_a_kept_code_is_no_amount(project):
    rows = "select range as id, case when id < 15 then '97' end as y_kept_code, "
    rows += "case when id < 15 then 97 when id >= 30 then id end as y from range(100)"
    filled = "{{ duckdeck.hot_deck(ref('gaps'), id='id', impute='y') }}"
    project.write({"models/gaps.sql": rows, "models/filled.sql": filled}).run("build")
    assert table(content(project), "Totals")["y"][0] == f"{sum(range(30, 100)):,}"
