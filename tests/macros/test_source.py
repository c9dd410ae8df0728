"""Jinja finds a wrong name only when its branch runs, so the macros are read for those here."""

import re

from harness import REPOSITORY
from jinja2 import meta, nodes

from pyengine._runner.project import templates
from pyengine._runner.project.macros import package_macros

FROM_DBT = {
    "adapter",
    "exceptions",
    "execute",
    "fromjson",
    "graph",
    "local_md5",
    "model",
    "modules",
}
FROM_DBT |= {"return", "run_query", "tojson", "var", "zip", "duckdeck", "_duckdeck_runner"}
FROM_DBT |= {"dbt_version", "env_var", "invocation_args_dict", "log", "project_name", "target"}
MACROS = dict(package_macros())


def test_every_variable_is_defined():
    for name, macro in MACROS.items():
        tree = nodes.Template([macro.definition]).set_environment(templates.environment)
        assigned = {node.name for node in tree.find_all(nodes.Name) if node.ctx == "store"}
        assert not meta.find_undeclared_variables(tree) - assigned - FROM_DBT, name


def test_every_helper_is_there_and_is_used():
    called = {
        node.attr
        for macro in MACROS.values()
        for node in macro.definition.find_all(nodes.Getattr)
        if isinstance(node.node, nodes.Name) and node.node.name == "duckdeck"
    }
    assert not called - MACROS.keys()
    in_python = "".join(path.read_text() for path in (REPOSITORY / "pyengine").rglob("*.py"))
    called |= set(re.findall(r'"(_\w+)"', in_python))
    # These are found by their names, or called by dbt's hook.
    found = ("_steps", "_checks", "_variances", "_record")
    assert not [n for n in MACROS.keys() - called if n.startswith("_") and not n.endswith(found)]


def test_no_line_is_too_long():
    """sqlfmt leaves alone a line that it cannot break."""
    for folder in ("macros", "sql", "examples", "tests/sql"):
        for path in (REPOSITORY / folder).rglob("*.sql"):
            if "target" not in path.parts:
                assert max(map(len, path.read_text().splitlines())) <= 100, path
