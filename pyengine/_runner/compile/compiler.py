"""Renders a node's Jinja to SQL, in the context that dbt would give it."""

import hashlib
import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NoReturn

from pyengine import _console as console
from pyengine._engines.engine import Engine
from pyengine._engines.names import Column, Relation
from pyengine._engines.spelled_names import watched
from pyengine._errors import DuckdeckError, SqlError, did_you_mean
from pyengine._runner.compile.adapter import Adapter, ResultTable
from pyengine._runner.compile.notices import Notice
from pyengine._runner.compile.relations import Resolver, this_of
from pyengine._runner.project import configs, templates
from pyengine._runner.project.dbt_names import DISPATCH_PREFIXES, config_defaults
from pyengine._runner.project.macros import BoundMacros, Namespace, generic_tests
from pyengine._runner.project.nodes import GenericTest, Node
from pyengine._runner.project.settings import Project
from pyengine._runner.project.yaml_values import render_values, render_var

# In a test's arguments, such a call needs no braces.
_CALL = re.compile(r"\s*(ref|source|var|env_var)\s*\(.+\)\s*")
SQL_OF_A_CALL = ("output", "input", "matches")


@dataclass
class Compiled:
    sql: str = ""
    notices: list[Notice] = field(default_factory=list)
    # The macros' own account of each call: macros/helpers/calls.sql.
    calls: list[dict[str, Any]] = field(default_factory=list)
    # Those that are duckdeck's own, and so hold no record's values.
    warnings: list[str] = field(default_factory=list)


class NodeConfig:
    """dbt's `config`. Calls to it count only while the project is parsed."""

    def __init__(self, node: Node, is_parsing: bool) -> None:
        self._node = node
        self._is_parsing = is_parsing
        self.keys_read: set[str] = set()
        self.is_blank = False

    def __call__(self, *mappings: dict[str, Any], **values: Any) -> str:
        if self._is_parsing:
            templates.refuse_missed_names()
            for update in (*mappings, values):
                configs.merge(self._node.config, update)
        return ""

    def get(self, name: str, default: Any = None) -> Any:
        self.keys_read.add(name)
        values = config_defaults(self._node.kind) | self._node.config
        return "" if self.is_blank else values.get(name, default)

    def require(self, name: str) -> Any:
        is_set = name in config_defaults(self._node.kind) | self._node.config
        if not is_set and not self._is_parsing:
            raise DuckdeckError(f"The config '{name}' is required, and is not set.")
        return self.get(name)

    def meta_get(self, name: str, default: Any = None) -> Any:
        return (self.get("meta") or {}).get(name, "" if self.is_blank else default)


def _raise_compiler_error(message: object) -> NoReturn:
    raise DuckdeckError(str(message))


def _to_json(value: object, default: object = None, sort_keys: bool = False) -> str:
    return json.dumps(value, sort_keys=sort_keys)


class Compiler:
    """Compiles one node. With no database it only parses, and `execute` is false."""

    def __init__(
        self, project: Project, node: Node, resolver: Resolver, database: Engine | None
    ) -> None:
        self._project = project
        self._node = node
        self._resolver = resolver
        self._database = database
        self._spelled: set[Relation] = set()
        self._memory: dict[str, Any] = {}
        self.compiled = Compiled()
        self.config = NodeConfig(node, is_parsing=database is None)
        self.this = this_of(project, node, is_parsing=database is None)
        self.context: dict[str, Any] = dict(templates.environment.globals)
        self._bound = {
            package: BoundMacros(macros, self.context)
            for package, macros in project.packages.items()
        }
        self._unqualified = BoundMacros(generic_tests() | project.macros, self.context)
        self.context |= {**self._dbt_names(), **self._unqualified}
        self.context |= {name: Namespace(name, bound) for name, bound in self._bound.items()}

    def _dbt_names(self) -> dict[str, Any]:
        return {
            "ref": self.ref,
            "source": self.source,
            "var": self._var,
            "env_var": templates.env_var,
            "config": self.config,
            "this": self.this,
            "target": self._project.target,
            "project_name": self._project.name,
            "execute": self._database is not None,
            "run_query": self._run_query,
            "adapter": Adapter(self._database, self._current, self._redirect, self._dispatch),
            "return": templates.leave_macro,
            "log": self._log,
            "print": lambda message: self._log(message, info=True),
            "exceptions": SimpleNamespace(
                raise_compiler_error=_raise_compiler_error, warn=self._warn
            ),
            "local_md5": lambda text: hashlib.md5(text.encode(), usedforsecurity=False).hexdigest(),
            "tojson": _to_json,
            "fromjson": json.loads,
            "zip": zip,
            "set": set,
            # Real dbt has no such name, which is how the macros know to do without.
            "_duckdeck_runner": SimpleNamespace(
                memory=self._memory,
                did_you_mean=did_you_mean,
                columns_of=self._columns_of,
            ),
        }

    def _columns_of(self, select: str) -> list[Column]:
        """No columns, if `compile` has met a model that is not built and the select fails."""
        try:
            return list(self.context["adapter"].get_column_schema_from_query(select))
        except SqlError:
            if self._node not in self._resolver.awaiting:
                raise
            return []

    def _current(self, relation: Relation) -> Relation:
        return watched(self._resolver.current(relation), self._spelled)

    def _resolve(self, reference: tuple[str, ...]) -> Relation:
        return watched(self._resolver.resolve(self._node, reference), self._spelled)

    def _redirect(self, sql: Any) -> Any:
        if isinstance(sql, list):
            return list(map(self._redirect, sql))
        is_sql = isinstance(sql, str)
        return self._resolver.redirect(self._node, sql, self._spelled) if is_sql else sql

    def _redirected(self, kind: str, keys: tuple[str, ...]) -> list[dict[str, Any]]:
        """What the macros remembered, with the SQL under `keys` reading what the model reads."""
        entries = self._memory.get(kind, [])
        return [e | {key: self._redirect(e[key]) for key in keys if key in e} for e in entries]

    def ref(self, *names: str, **options: object) -> Relation:
        if options:
            raise DuckdeckError("Model versions in ref() are not supported by duckdeck.")
        if not names or names[:-1] not in ((), (self._project.name,)):
            raise DuckdeckError(f"ref() takes the name of a model of this project, not {names}.")
        return self._resolve((str(names[-1]),))

    def source(self, *names: str) -> Relation:
        if len(names) != 2:
            raise DuckdeckError(f"source() takes a source's name and a table's name, not {names}.")
        return self._resolve(tuple(map(str, names)))

    def _var(self, name: str, *default: object, **named: object) -> Any:
        value = self._project.var(name, *default, **named)
        is_set = self._project.var.has_var(name)
        return render_var(value, self.context, f"var '{name}'") if is_set else value

    def _run_query(self, sql: str) -> ResultTable | None:
        if self._database is None:
            return None
        sql = self._redirect(str(sql))
        self._resolver.refuse_stale_reads(sql, self.this)
        return ResultTable(self._database.query(sql))

    def _log(self, msg: object, info: bool = False) -> str:
        if info and self._database:
            console.say(msg)
        return ""

    def _warn(self, message: object) -> str:
        self._project.strictness.check("JinjaLogWarning", message)
        if self._database:
            console.warn(message)
        return ""

    def _dispatch(self, macro_name: str, macro_namespace: str | None = None) -> Callable[..., Any]:
        macros = self._bound.get(macro_namespace or "", self._unqualified)
        for prefix in DISPATCH_PREFIXES:
            if prefix + macro_name in macros:
                return macros[prefix + macro_name]
        raise DuckdeckError(f"There is no macro duckdb__{macro_name} or default__{macro_name}.")

    def compile(self) -> Compiled:
        with templates.explained(self.context):
            if self._node.generic_test:
                sql = self._generic_test(self._node.generic_test)
            else:
                sql = self._node.template.render(self.context)
        self.compiled.sql = self._redirect(sql.strip())
        self.compiled.calls = self._redirected("calls", SQL_OF_A_CALL)
        notices = self._redirected("notices", ("select", "grouping", "query"))
        self.compiled.notices = [Notice(**notice) for notice in notices]
        self.compiled.warnings += self._memory.get("warnings", [])
        return self.compiled

    def _generic_test(self, test: GenericTest) -> str:
        package, _, name = test.macro.rpartition(".")
        macros: Mapping[str, Any] = (
            (self._bound.get(package) or {}) if package else self._unqualified
        )
        if f"test_{name}" not in macros:
            known = [
                f"{prefix}{macro.removeprefix('test_')}"
                for prefix, group in [("", self._unqualified)]
                + [(f"{package}.", group) for package, group in self._bound.items()]
                for macro in group
                if macro.startswith("test_")
            ]
            raise DuckdeckError(
                f"There is no test '{test.macro}'.{did_you_mean(test.macro, known)}"
            )
        model: object = self._resolve(test.subject)
        if where := self._node.config.get("where"):
            model = f"(select * from {model} where {where}\n)"
        arguments = {key: self._test_argument(value) for key, value in test.arguments.items()}
        definitions = self._project.packages.get(package) or generic_tests() | self._project.macros
        for parameter in definitions[f"test_{name}"].required_parameters:
            if parameter not in ("model", *arguments):
                raise DuckdeckError(f"The test '{test.macro}' needs the argument '{parameter}'.")
        return str(macros[f"test_{name}"](model=model, **arguments))

    def _test_argument(self, value: object) -> Any:
        if isinstance(value, dict):
            return {key: self._test_argument(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self._test_argument(item) for item in value]
        if not isinstance(value, str):
            return value
        text = "{{ " + value + " }}" if _CALL.fullmatch(value) else value
        return render_values(text, self.context, str(self._node.path))


def compile_text(code: str, database: Engine, /, **values: object) -> Compiled:
    """Compile Jinja with no project. `values` go in as they are, so none is read as Jinja."""
    project = Project("inline")
    node = Node("model", "inline", Path("inline.sql"), (project.name, "inline"), code)
    compiler = Compiler(project, node, Resolver(project), database)
    compiler.context |= values
    return compiler.compile()
