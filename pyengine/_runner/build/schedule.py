"""Runs seeds, models and tests, and publishes all of the tables or none."""

import time
from contextlib import suppress
from dataclasses import replace
from textwrap import indent

from pyengine import _console as console
from pyengine._engines.database import IN_MEMORY
from pyengine._engines.engine import Engine
from pyengine._engines.names import enclosed
from pyengine._errors import DuckdeckError, SqlError
from pyengine._interrupts import begin_publishing, running_user_code, stop_if_interrupted
from pyengine._runner.build import artifacts, results
from pyengine._runner.build.exports import Export, exported, plan_exports
from pyengine._runner.build.lost_codes import lost_code_notices
from pyengine._runner.build.record import Recorder
from pyengine._runner.build.results import Result
from pyengine._runner.compile.compiler import SQL_OF_A_CALL, Compiled, Compiler
from pyengine._runner.compile.dialects import runnable
from pyengine._runner.compile.file_sources import read_node
from pyengine._runner.compile.notices import count_notices, describe_notice
from pyengine._runner.compile.python_models import literal_queries, run_python_model
from pyengine._runner.compile.relations import DatabaseResolver, copy_of_source, relation_of
from pyengine._runner.project import configs
from pyengine._runner.project.nodes import Manifest, Node
from pyengine._runner.project.settings import Project


class Build:
    def __init__(
        self, project: Project, manifest: Manifest, database: Engine, fail_fast: bool
    ) -> None:
        self._project = project
        self._manifest = manifest
        self._database = database
        self._fail_fast = fail_fast
        self._resolver = DatabaseResolver(project, manifest, database, can_store=True)
        self._staging = self._resolver.staging
        self._recorder = Recorder(project, database, self._staging)
        self._blocked: set[Node] = set()
        keeping = {node for node in manifest.nodes if node.config.get("keep_codes")}
        self._coded = keeping | manifest.relatives(keeping, upstream=False)
        self.results: list[Result] = []
        self.published = False

    @property
    def failed(self) -> bool:
        return any(result.failed for result in self.results)

    def run(self, selected: list[Node]) -> None:
        built = [node for node in selected if node.kind != "test"]
        exports = plan_exports(self._project, self._manifest, built)
        relations = [relation_of(self._project, node) for node in built]
        self._staging.begin([*relations, self._recorder.relation] if built else [])
        try:
            name_width = min(max((len(node.name) for node in selected), default=0), 48)
            for position, node in enumerate(self._in_order(selected), start=1):
                result = self._attempt(node)
                stop_if_interrupted()
                self.results.append(result)
                console.say(results.progress_line(result, position, len(selected), name_width))
                for notice in result.notices:
                    console.warn(f"{node.name}: {describe_notice(notice)}")
            if built and not self.failed:
                self._publish(exports)
            elif selected:
                self._record_outcome(was_build=bool(built))
        finally:
            # What cannot be cleared now, the next build clears.
            with suppress(DuckdeckError):
                self._staging.clear()

    def _publish(self, exports: list[Export]) -> None:
        with exported(self._project, self._database, self._staging, exports):
            try:
                self._recorder.stage(self.results, failures=[])
                begin_publishing()
                self._staging.publish()
            except SqlError as error:
                raise DuckdeckError(f"Publishing failed. {results.cause(error)}") from None
            self.published = True

    def _record_outcome(self, was_build: bool) -> None:
        """Of tests alone, or of a failed build, whose tests read tables that will never be seen."""
        try:
            self._staging.clear()
            self._staging.require_ownership(self._recorder.relation)
            if was_build:
                self._recorder.stage([], [r.node.name for r in self.results if r.failed])
            else:
                self._recorder.stage(self.results, failures=None)
            self._staging.publish()
        except DuckdeckError as error:
            console.warn(f"this outcome is not on record, so a report will not show it. {error}")

    def _in_order(self, selected: list[Node]) -> list[Node]:
        """Parents first, and each test as soon as all that it reads is ready."""
        position = {node: place for place, node in enumerate(self._manifest.nodes)}

        def turn(node: Node) -> tuple[int, bool]:
            if node.kind != "test":
                return position[node], False
            return max((position[parent] for parent in node.parents), default=len(position)), True

        return sorted(selected, key=turn)

    def _attempt(self, node: Node) -> Result:
        if node in self._blocked or (self._fail_fast and self.failed):
            return Result(node, "skipped")
        started = time.perf_counter()
        compiled = Compiled()
        compiled_file = None
        translated = self._database.begin_node()
        try:
            with console.progress_bar(node.name, self._database.percent_done):
                self._refresh_views(node)
                compiler = Compiler(self._project, node, self._resolver, self._database)
                if node.kind != "seed" and not node.is_python:
                    compiled = compiler.compile()
                    sql = self._staging.as_published(compiled.sql)
                    compiled_file = artifacts.write_compiled(self._project, node, sql)
                if node.kind == "test":
                    result = self._test(node, self._runnable(node, compiled))
                else:
                    result = self._materialize(node, compiler, compiled)
        except DuckdeckError as error:
            # Later nodes would only fail for the same reason.
            self._fail_fast |= results.is_fatal(error)
            message = results.explain_failure(error, compiled.sql, compiled_file)
            result = Result(node, "error", message=self._staging.as_published(message))
        if translated:
            artifacts.write_compiled(self._project, node, ";\n\n".join(translated), "spark")
        result.seconds = time.perf_counter() - started
        if result.failed:
            self._block_after(node)
        return result

    def _block_after(self, failed: Node) -> None:
        if failed.kind != "test":
            self._blocked |= self._manifest.relatives({failed}, upstream=False)
        elif failed.parents:
            below = [self._manifest.relatives({p}, upstream=False) for p in failed.parents]
            models = {node for node in set.intersection(*below) if node.kind != "test"}
            self._blocked |= models | self._manifest.relatives(models, upstream=False)

    def _refresh_views(self, node: Node) -> None:
        """Point unselected views at this build's tables, as they will read once published."""
        for parent in node.parents:
            relation = relation_of(self._project, parent)
            if not parent.is_view or self._staging.is_staged(relation):
                continue
            self._refresh_views(parent)
            inputs = [relation_of(self._project, above) for above in parent.parents]
            is_outdated = any(map(self._staging.is_staged, inputs)) or any(
                self._staging.is_published(copy_of_source(self._project, above))
                for above in parent.parents
                if above.kind == "source"
            )
            if is_outdated and self._staging.is_published(relation):
                compiled = Compiler(self._project, parent, self._resolver, self._database).compile()
                sql = self._runnable(parent, compiled)
                self._staging.stage(relation, "view", sql, publish=False)

    def _runnable(self, node: Node, compiled: Compiled) -> str:
        return runnable(self._project, node, self._resolver, compiled)

    def _materialize(self, node: Node, compiler: Compiler, compiled: Compiled) -> Result:
        relation = relation_of(self._project, node)
        if node.kind == "seed":
            select = read_node(self._database.local, node, [node.path]).select
            self._staging.stage(relation, "table", self._database.from_local(select))
        elif node.is_python:
            for text in literal_queries(node):
                self._staging.refuse_stale_reads(text, relation)
            table = run_python_model(node, compiler, self._database)
            # A lazy relation may call the model's own functions.
            with running_user_code(), self._database.registered(table) as sql:
                self._staging.stage(relation, "table", sql)
        elif not compiled.sql:
            raise DuckdeckError("The model is empty. It must be one select statement.")
        else:
            kind = "view" if node.is_view else "table"
            self._staging.stage(relation, kind, self._runnable(node, compiled))
            if self._staging.staged_kind(relation) != kind:
                console.warn(
                    f"{node.name}: Spark cannot keep this as a view, so it is a table, and changes "
                    "only when it is built. To say that this is meant, set materialized='table'."
                )
        staged = self._staging.current(relation)
        rows = (
            self._database.count(staged) if node.is_view else self._recorder.fingerprint(node).rows
        )
        notices = count_notices(self._database, compiled.notices, compiled.sql, staged)
        for parent in self._coded.intersection(node.parents):
            above = self._resolver.resolve(node, parent.reference)
            notices += lost_code_notices(self._database, staged, above)
        published = self._staging.as_published
        calls = [
            call | {key: published(call[key]) for key in SQL_OF_A_CALL if call.get(key)}
            for call in compiled.calls
        ]
        sql = published(compiled.sql) if calls or node.is_view else ""
        kept = replace(compiler.compiled, sql=sql, calls=calls)
        return Result(node, "success", rows=rows, notices=notices, compiled=kept)

    def _test(self, node: Node, sql: str) -> Result:
        self._staging.refuse_stale_reads(sql)
        failures = self._database.count(enclosed(sql))
        kept = relation_of(self._project, node)
        self._staging.keep_rows(kept, sql if failures else None)
        can_fail = str(node.config.get("severity", "error")).lower() == "error"
        if can_fail and configs.threshold(node.config.get("error_if", "!=0"))(failures):
            status = "fail"
        elif configs.threshold(node.config.get("warn_if", "!=0"))(failures):
            status = "warn"
        else:
            return Result(node, "pass", rows=failures)
        message = f"{console.counted(failures, 'row')} failed."
        if status == "warn" and self._project.strictness.is_error("LogTestResult"):
            status = "fail"
            message += f" {self._project.strictness.variable} makes this warning an error."
        if failures:
            plain = f"{kept.schema}.{kept.name}"
            name = plain if kept.schema.isidentifier() and kept.name.isidentifier() else kept
            message += f" To see them:\nduckdeck show --inline 'select * from {name}'"
        return Result(node, status, rows=failures, message=message)

    def summarize(self) -> None:
        for result in self.results:
            if result.message:
                heading = {"error": "Error in", "fail": "Failed", "warn": "Warning from"}
                console.complain(f"\n{heading[result.status]} {result.node}:")
                console.complain(indent(result.message, "  "))
        statuses = [result.status for result in self.results]
        words = {"success": "built", "pass": "passed", "warn": "warned", "fail": "failed"}
        words |= {"error": "in error", "skipped": "skipped"}
        tally = ", ".join(
            f"{statuses.count(s)} {word}" for s, word in words.items() if s in statuses
        )
        ending = ""
        if self.published:
            path = self._project.target.place
            ending = (
                " Nothing is kept: the profile has no file for a path."
                if path == IN_MEMORY
                else f" Published to {path}."
            )
        elif any(result.node.kind != "test" for result in self.results):
            ending = " Nothing was published: the last good tables stand."
        console.say(f"\n{tally or 'Nothing to do'}.{ending}")
