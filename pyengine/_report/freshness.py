"""Checks that the tables still have the rows that their entries in the record were written for."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache

from pyengine._engines.engine import Engine, Fingerprint
from pyengine._engines.names import enclosed, quote
from pyengine._errors import DuckdeckError
from pyengine._report.evidence import Model
from pyengine._secrets import MASK


def _table_has_changed(then: Fingerprint, now: Fingerprint) -> bool | None:
    """None if only the counts of rows can be compared, and they agree."""
    return then != now if then.method == now.method else then.rows != now.rows or None


def _view_has_changed(database: Engine, view: Model, sql: str) -> bool | None:
    """Whether it gives other rows than its SQL on record now does. None if that cannot be told."""

    def fingerprint(rows: object) -> Fingerprint:
        # The last digits of a sum of doubles may differ from run to run.
        values = ", ".join(
            f"try_cast({quote(c.name)} as float) as {quote(c.name)}" if c.is_float() else c.quoted
            for c in database.columns(f"select * from {rows}")
        )
        return database.fingerprint(f"(select {values} from {rows})")

    with suppress(DuckdeckError):
        if sql and MASK not in sql:
            expected = fingerprint(enclosed(sql))
            if fingerprint(view.relation) == expected:
                return False
            # SQL that reads the clock, say, differs even from itself.
            return fingerprint(enclosed(sql)) == expected or None
    return None


def check_tables(database: Engine, models: Mapping[str, Model]) -> None:
    """Fills in what each model says of its state. They are by unique id, and parents go first."""

    @cache
    def now(unique_id: str) -> Fingerprint:
        try:
            return database.fingerprint(str(models[unique_id].relation))
        except DuckdeckError:
            return Fingerprint("gone", 0, "")

    outdated: set[str] = set()
    # By view: when it, or a view that it reads, was last defined.
    defined: dict[str, str] = {}
    for unique_id, model in models.items():
        if model.record and model.kind != "test":
            recorded = model.record["fingerprints"]
            verdicts = {
                models[key].name: _table_has_changed(Fingerprint(*recorded[key]), now(key))
                for key in sorted(recorded.keys() & models.keys())
            }
            time, views = model.record["time"], defined.keys() & model.parents
            if unique_id in recorded:
                # What a view gave then is not on record.
                verdicts |= {name: True for name in sorted(views) if defined[name] > time}
            else:
                defined[model.name] = max([time, *map(defined.__getitem__, views)])
                verdicts[model.name] = _view_has_changed(database, model, model.record["sql"])
            model.changed = [name for name, has_changed in verdicts.items() if has_changed]
            model.is_unchecked = None in verdicts.values()
        # What is built on it goes too: its values could no longer be traced to their donors.
        model.is_outdated = bool(model.changed) or not outdated.isdisjoint(model.parents)
        outdated |= {model.name} if model.is_outdated and model.kind != "test" else set()
