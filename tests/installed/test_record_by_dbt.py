"""The report on a project that real dbt built, with DuckDB 1.5."""

import json
import re

import pytest
from harness import REPOSITORY, Workspace, other_environment, run_program
from report.pages import attention, content

pytestmark = pytest.mark.slow

SETUP = "{'id': 'id', 'impute': ['y'], 'cells': ['c'], 'method': 'random'}"
FILES = {
    "profiles.yml": "shop: {target: t, outputs: {t: {type: duckdb, path: shop.duckdb}}}",
    "dbt_project.yml": "name: shop\nprofile: shop\nmodels: {shop: {+materialized: table}}",
    "seeds/sizes.csv": "c,w\n0,3\n1,4\n2,5\n",
    "models/gaps.sql": "{{ config(materialized='view') }} select range as id, c, w, "
    "case when id % 5 > 0 and id < 300 then id * {{ var('by', 1) }} end as y from range(320) "
    "join {{ ref('sizes') }} on c = case when range < 300 then range % 2 else 2 end\n",
    "models/filled.sql": f"{{{{ duckdeck.hot_deck(ref('gaps'), **{SETUP}) }}}}\n",
    "models/lent.sql": "-- it's {{ env_var('MY_TOKEN', 'none') }}\n"
    "{{ duckdeck.hot_deck(ref('gaps'), 'id', 'y', donor_relation=ref('gaps'), method='deck', "
    "match_on='w') }}",
    "models/total.sql": "{{ duckdeck.estimate('select * from ' ~ ref('gaps') ~ ' where c < 2', "
    f"'y', weight='w', setup={SETUP}) }}}}",
    "models/models.yml": """
        models:
          - name: filled
            columns:
              - {name: y, data_tests: [{not_null: {config: {severity: warn}}}]}
              - {name: c, data_tests: [{accepted_values: {arguments: {values: [0, 1, 2]}}}]}
    """,
}
UNIT_TEST = """
    unit_tests:
      - name: one
        model: plain
        given: [{input: ref('sizes'), rows: [{c: 1}]}]
        expect: {rows: [{c: 1}]}
"""


@pytest.fixture
def shop(project):
    (project.folder / "dbt_packages").mkdir()
    (project.folder / "dbt_packages/duckdeck").symlink_to(REPOSITORY)
    return project.write(FILES | {"packages.yml": f"packages: [{{local: {REPOSITORY}}}]"})


def dbt(project: Workspace, *commands, **variables):
    """Runs them in one process, paying once for dbt's slow start. Returns their successes."""
    code = (
        "import json, sys; from dbt.cli.main import dbtRunner; "
        "print('\\n', [int(dbtRunner().invoke(c).success) for c in json.loads(sys.argv[1])])"
    )
    words = json.dumps([command.split() for command in commands])
    python = other_environment("python")
    printed = run_program(python, "-c", code, words, folder=project.folder, **variables)
    return json.loads(re.findall(r"^ (\[[01, ]+\])$", printed, re.MULTILINE)[-1]), printed


def described(page):
    """The page without its time, and without the versions and checksums at its end."""
    page = page.partition("<summary>Repeating the build")[0]
    return re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d", "", page)


def test_the_hook_reads_no_file_and_each_view_once(shop):
    models = {
        "models/codes.sql": "{{ config(materialized='external', location='codes.csv') }} "
        "select if(range < 50000, range::text, 'A') as code from range(50010)"
    }
    for layer in range(24):
        above = [f"v{layer - 1}_{side}" for side in "ab"] if layer else ["codes"]
        notes = "".join(f"-- depends_on: {{{{ ref('{name}') }}}}\n" for name in above)
        for side in "ab":
            models[f"models/v{layer}_{side}.sql"] = (
                f"{{{{ config(materialized='view') }}}}\n{notes}select 1 as one"
            )
    assert dbt(shop.write(models), "run -s codes v23_a")[0] == [1]


def test_the_page_is_that_of_our_own_build(shop):
    assert dbt(shop, "build")[0] == [1]
    theirs = content(shop, "--weight", "w")
    for told in ("20 rows found no donor", "20 rows failed this test", "does not use match_on"):
        assert told in attention(theirs)
    (shop.folder / "shop.duckdb").unlink()
    shop.run("build")
    assert described(content(shop, "--weight", "w")) == described(theirs)


def test_what_dbt_does_off_the_record_is_noticed(shop):
    shop.write({"models/plain.sql": "select c from {{ ref('sizes') }}", "models/u.yml": UNIT_TEST})
    secret = {"MY_TOKEN": "opensesame"}
    address = '{"place":"postgresql://me:hunter22@there"}'
    assert dbt(shop, f"build --vars {address}", **secret)[0] == [1]
    before = shop.record()
    assert not re.search("opensesame|hunter22", str(before)) and "me:*****@" in str(before)
    readers = ("compile", "show -s filled", "docs generate", "ls", "test -s test_type:unit")
    unrecorded = 'run -s gaps filled --vars {"by":2,"duckdeck_record":false}'
    assert dbt(shop, *readers, unrecorded)[0] == [1] * 6
    assert shop.record() == before
    (shop.folder / "models/u.yml").unlink()
    page = content(shop)
    assert attention(page).count("It has changed since") == 2 and "records missing" not in page


def test_a_failure_goes_on_record_and_a_failure_to_record_loses_nothing(shop):
    shop.write({"models/total.sql": "select nonsense"})
    assert dbt(shop, "build")[0] == [0]
    page = content(shop)
    assert "It failed at total" in attention(page) and "80 of 320 records missing" in page
    shop.query("create or replace table main__record.shop__builds as select 7 as mine")
    succeeded, printed = dbt(shop, "--warn-error run -s filled")
    assert succeeded == [1] and "not on record" in printed
    assert shop.query("from main__record.shop__builds") == [(7,)]

    # With duckdeck's mark on that table, the hook's own SQL fails.
    shop.query("comment on table main__record.shop__builds is 'duckdeck:1:shop'")
    assert dbt(shop, 'run -s gaps filled --vars {"by":2}')[0] == [0]
    assert shop.query("select max(y) from filled") == [(598,)]
    assert shop.statuses()["filled"] == "success"
