"""The pipelines are read beside their papers, so their SQL is written out and not assembled."""

from harness import REPOSITORY
from jinja2 import Environment, nodes

FOLDERS = ("sql", "tests/sql", "examples", "pyengine/_cli/starter")
FILES = [
    file
    for folder in FOLDERS
    for file in (REPOSITORY / folder).rglob("*.sql")
    if "target" not in file.relative_to(REPOSITORY).parts
]


def lines_that_assemble(template):
    """Each `~` and `join`, but for those in a draw's purpose or a printed heading."""
    tree = Environment(extensions=["jinja2.ext.do"]).parse(template)
    labels = []
    for call in tree.find_all(nodes.Call):
        if getattr(call.node, "attr", None) == "uniform":
            labels += call.args[1:2]
        elif getattr(call.node, "name", None) == "print":
            labels += call.args
    found = [node for node in tree.find_all(nodes.Concat) if node not in labels]
    found += [node for node in tree.find_all(nodes.Filter) if node.name == "join"]
    return sorted(node.lineno for node in found)


def test_the_search_tells_sql_from_a_label():
    template = "{{ a | join(', ') }}\n{{ d.uniform('n', 'has ' ~ a) }}\n{{ d.uniform('n' ~ a, b) }}"
    assert lines_that_assemble(template) == [1, 3]


def test_no_model_assembles_its_sql():
    assert len(FILES) > 100
    found = {file.name: lines for file in FILES if (lines := lines_that_assemble(file.read_text()))}
    assert not found, "Write the SQL out, with a for loop over the columns if they are a var."


def test_no_line_is_too_long():
    """sqlfmt leaves a long line alone if it is in a string or a set block."""
    assert not [f.name for f in FILES if max(map(len, f.read_text().splitlines())) > 100]
