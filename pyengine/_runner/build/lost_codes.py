"""Finds kept missing codes that a model passes on without the column that marks them."""

from typing import Any

from pyengine._engines.engine import Engine

_ENDING = "_kept_code"


def lost_code_notices(database: Engine, model: object, parent: object) -> list[dict[str, Any]]:
    ours, theirs = (
        {column.name.lower(): column for column in database.columns(f"select * from {table}")}
        for table in (model, parent)
    )
    notices = []
    for key, mark in theirs.items():
        name = key.removesuffix(_ENDING)
        if name == key or key in ours or name not in ours.keys() & theirs.keys():
            continue
        # A letter code is a null, so a null must match too.
        value = f"coalesce(cast({ours[name].quoted} as varchar), '')"
        codes = f"select {value} from {parent} where {mark.quoted} is not null"
        if rows := database.count(f"{model} where {value} in ({codes})"):
            message = (
                f"may hold a kept missing code in '{ours[name].name}', which now passes for a "
                f"value or a gap. Select {mark.quoted} too, or leave those rows out"
            )
            notices.append({"message": message, "rows": rows, "columns": [], "groups": []})
    return notices
