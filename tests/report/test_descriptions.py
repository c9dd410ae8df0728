"""The report reads an imputation from its description, whatever its macro and its id."""

from pages import content, section, table

# A method that the report has never heard of, with no donor column: the mean of the cell.
CELL_MEAN = """
    {% macro cell_mean(relation) %}
        {% if not execute %}{% do return('select 1') %}{% endif %}
        {% set input = duckdeck._identified(duckdeck._read_input('cell_mean', relation), 'id') %}
        {% set plan = dict(input=input, impute=['y'], levels=[['c']], prefix='') %}
        {% do plan.update(summary={'id': 'id'}) %}
        {% set rows = "select * replace (coalesce(y, avg(y) over (partition by c)) as y), "
            "if(y is null, 'imputed', 'observed') as imputation_status from _input" %}
        {% do return(duckdeck._finish(plan, '', rows, duckdeck._imputation(plan))) %}
    {% endmacro %}
"""
# In the cell 0, one record has a value and 30 lack one.
GAPS = """
    select range as id, id // 7 as home, id % 7 as person, (id > 30)::int + (id > 99)::int as c,
        2 as w, case when id = 0 then 987 when id > 60 then 900 + id end as y
    from range(200)
"""


def test_a_new_method_gets_its_section_and_its_one_donor_is_protected(project):
    files = {"macros/cell_mean.sql": CELL_MEAN, "models/gaps.sql": GAPS}
    files["models/filled.sql"] = "{{ cell_mean(ref('gaps')) }}"
    files["models/means.sql"] = (
        "{{ duckdeck.estimate(ref('filled'), means='y', weight='w', by='c') }}"
    )
    project.write(files).run("build")
    assert project.query("select estimate from means where c = 0") == [(987,)]
    page = content(project)
    assert "60 of 200 records missing" in section(page, "filled: cell_mean")
    assert "leave out an imputation upstream" in page
    assert "0" not in table(page, "Estimates") and "987" not in section(page, "means")


def test_an_id_may_be_two_columns(project):
    key = ["home", "person"]
    setup = f"{{'id': {key}, 'impute': 'y', 'cells': 'c', 'match_on': 'id'}}"
    calls = {
        "filled": f"hot_deck(ref('gaps'), **{setup})",
        "pairs": f"match_donors(ref('gaps'), {key}, 'y is null', donors='y > 0')",
        "means": f"estimate(ref('gaps'), means='y', weight='w', by='c', setup={setup})",
        "later": "estimate(ref('filled'), means='y', weight='w', by='c')",
    }
    files = {f"models/{name}.sql": f"{{{{ duckdeck.{c} }}}}" for name, c in calls.items()}
    project.write(files | {"models/gaps.sql": GAPS}).run("build")
    page = content(project)
    assert page.count("60 of 200 records missing") == 2 and "not examined" not in page
    for name in ("means", "later"):
        [(mean,)] = project.query(f"select estimate from {name} where c = 2")
        shown = table(section(page, name), "Estimates")
        assert "0" not in shown and shown["2"][2] == f"{mean:,.0f}"
