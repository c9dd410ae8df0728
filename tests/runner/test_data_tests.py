import pytest

ROWS = {
    "seeds/child.csv": "id,parent,kind\n1,1,a\n1,2,o'k\n,9,b\n3,,\n",
    "seeds/parent.csv": "id\n1\n2\n",
}


def failures(project, test, column="id", expect=1):
    yaml = f"seeds: [{{name: child, columns: [{{name: {column}, data_tests: [{test}]}}]}}]"
    project.write(ROWS | {"seeds/tests.yml": yaml}).run("build", expect=expect)
    [result] = [r for r in project.artifact("run_results.json")["results"] if "failures" in r]
    return result["status"], result["failures"]


@pytest.mark.parametrize(
    ("column", "test"),
    [
        ("id", "unique"),
        ("id", "not_null"),
        ("kind", """{accepted_values: {values: [a, "o'k"]}}"""),
        ("parent", "{accepted_values: {arguments: {values: [1, 2], quote: false}}}"),
        ("parent", """{relationships: {to: "ref('parent')", field: id}}"""),
    ],
)
def test_each_generic_test_finds_its_one_fault(project, column, test):
    assert failures(project, test, column) == ("fail", 1)


@pytest.mark.parametrize(
    ("config", "status", "count"),
    [
        ("{severity: warn}", "warn", 1),
        ("{error_if: '>1'}", "warn", 1),
        ("{error_if: '>1', warn_if: '> 1'}", "pass", 1),
        ("""{where: "kind = 'a'"}""", "pass", 0),
    ],
)
def test_severity_thresholds_and_where(project, config, status, count):
    assert failures(project, f"{{not_null: {{config: {config}}}}}", expect=0) == (status, count)
    assert "child" in project.tables()


@pytest.mark.parametrize("path", ["macros/below.sql", "tests/generic/below.sql"])
def test_a_test_defined_by_a_macro(project, path):
    macro = """{% test below(model, column_name, limit) %}{{ config(severity='warn') }}
        select * from {{ model }} where {{ column_name }} >= {{ limit }} {% endtest %}"""
    project.write({path: macro})
    assert failures(project, "{below: {limit: 1}}", expect=0) == ("warn", 3)


def test_the_test_command_reads_the_published_tables(project):
    project.write(ROWS | {"tests/few.sql": "select * from {{ ref('parent') }} where id > 2"})
    project.run("seed")
    project.run("test")
    project.query("insert into parent values (3)")
    project.run("test", expect=1)
    assert project.query("from main__failures.few") == [(3,)]
