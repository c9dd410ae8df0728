"""A pyarrow Table, which keeps its schema."""

from typing import Any

import pyarrow as pa

from pyengine._engines.database import Database
from pyengine._jobs.arguments import Arguments
from pyengine._jobs.frames import Frame, Places, enum_of, in_microseconds, picks

# pyarrow cannot pick rows from these.
_PLAIN = {pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}


class ArrowTable(Frame):
    def load(self, database: Database, arguments: Arguments) -> None:
        self._require_names(self.given.column_names)
        types = {}
        for field, column in zip(self.given.schema, self.given.columns, strict=True):
            if pa.types.is_dictionary(field.type) and field.type.ordered:
                categories = column.combine_chunks().dictionary.drop_null().to_pylist()
                if all(isinstance(category, str) for category in categories):
                    types[field.name] = enum_of(categories)
        self._store(database, self.given, types)

    def fetch(self, database: Database, select: str) -> Any:
        select, spans = in_microseconds(database, select)
        table = database.arrow(select)
        fields = [f.with_type(pa.duration("us")) if f.name in spans else f for f in table.schema]
        return table.cast(pa.schema(fields))

    def take(self, frame: Any, places: Places) -> Any:
        if isinstance(frame, pa.Table):
            columns = [self.take(column, places) for column in frame.columns]
            return pa.table(columns, schema=frame.schema)
        return frame.cast(_PLAIN.get(frame.type, frame.type)).take(places).cast(frame.type)

    def put(self, frame: Any, name: str, places: Places, values: Any) -> Any:
        column, field = frame[name], frame.field(name)
        if pa.types.is_null(field.type):
            column, field = column.cast(values.type), field.with_type(values.type)
        if pa.types.is_dictionary(field.type):
            values = values.cast(field.type.value_type).dictionary_encode()
        both = pa.chunked_array([*column.chunks, *values.cast(field.type).chunks], field.type)
        field = field.with_nullable(field.nullable or values.null_count > 0)
        changed = self.take(both, picks(len(frame), places))
        return frame.set_column(frame.column_names.index(name), field, changed)

    def beside(self, frame: Any, added: Any) -> Any:
        for field, column in zip(added.schema, added.columns, strict=True):
            frame = frame.append_column(field, column)
        return frame
