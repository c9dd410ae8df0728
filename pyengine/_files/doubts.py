"""Finds text columns that were probably meant as something else."""

from pyengine._engines.database import Database
from pyengine._files.options import ReadOptions
from pyengine._files.spellings import ISO_TIMESTAMP, is_missing_mark, matches
from pyengine._files.table import Doubt, Field

_AMOUNT = (
    r"[-(]?[$€£¥]? ?[0-9][0-9.,]*[.,][0-9]+( ?[$€£¥])?\)?|[$€£¥] ?[0-9]+|[0-9]+ ?[$€£¥]"
    r"|-?[0-9]{1,3}([ '\x{a0}\x{202f}][0-9]{3})+([.,][0-9]+)?( ?[$€£¥])?"
)
# Such as : or x for a suppressed figure, however many there are.
_SYMBOL = r".|[^\pL\pN]+"
_PERCENTAGE = r"-?[0-9][0-9.,]* ?%"
_DATE = r"[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{4}( .*)?|[0-9]{1,2}/[0-9]{1,2}/[0-9]{2}"
_NUMBER = r"[-+]?[0-9]*\.?[0-9]+([eE][-+][0-9]+)?"


def find_doubt(database: Database, rows: str, field: Field, options: ReadOptions) -> Doubt | None:
    name = field.column.name
    [row] = database.query(
        f"""
        select
            min(value) filter (where is_amount),
            min(value) filter (where {matches("value", _PERCENTAGE)}),
            min(value) filter (where {matches("value", _DATE)}),
            coalesce(sum(copies) filter (where is_number or is_amount), 0),
            coalesce(sum(copies) filter (where not (is_number or is_amount or is_mark)), 0),
            min(value) filter (where not (is_number or is_amount or is_mark)),
            bool_or(not (is_number or is_amount or is_mark or {matches("value", _SYMBOL)})),
            min(value) filter (where is_mark),
            min(value) filter (where spellings > 1),
            sum(copies) filter (where is_date)
                >= sum(copies) filter (where not (is_date or is_mark)),
            min(value) filter (where not (is_date or is_mark))
        from (
            select
                min(value) as value,
                count(*) as copies,
                1 + (min(value) != max(value))::int as spellings,
                {matches("min(value)", _NUMBER)} as is_number,
                {matches("min(value)", _AMOUNT)} and not is_number as is_amount,
                {matches("min(value)", ISO_TIMESTAMP)}
                    and try_cast(min(value) as timestamp) is not null as is_date,
                {is_missing_mark("min(value)")} as is_mark
            from (select {field.value} as value from {rows})
            where value is not null
            group by lower(value)
        )
        """
    ).values
    amount, percentage, date, numbers, others, other, has_words, mark, twin, is_dates, stray = row

    def null_values(text: str) -> str:
        return options.spelt("null_values", repr(text))

    day_first, month_first = (
        options.spelt("date_format", f"'{f}'") for f in ("%d/%m/%Y", "%m/%d/%Y")
    )
    faults = [
        (date, f"holds dates like '{date}'. Give their form, as {day_first} or {month_first}."),
        (
            is_dates,
            f"mixes dates with values like {stray!r}. Mend those; "
            f"if they mean missing, set {null_values(stray)}.",
        ),
        (percentage, f"holds percentages like '{percentage}'. Write them as plain numbers."),
        (
            others and numbers and (others <= numbers or not has_words),
            f"mixes numbers with values like {other!r}. Mend those; "
            f"if they mean missing, set {null_values(other)}, "
            f"or {options.spelt('keep_codes', repr(other))} if they are not to be filled.",
        ),
        (
            amount and not others,
            f"holds amounts like '{amount}' that are not all spelt one way. "
            f"Mend them, or set {options.spelt('decimal_mark', 'MARK')}.",
        ),
        (
            mark,
            f"its '{mark}' is a value, not a null. If it means missing, set {null_values(mark)}.",
        ),
        (twin, f"has values like '{twin}' that differ only in case. Spell them alike."),
    ]
    for n, (is_found, fault) in enumerate(faults, start=1):
        if is_found:
            ending = f"If all is as meant, set {options.as_text(name)}."
            message = f"'{name}' is read as text, and {fault} {ending}"
            return Doubt(name, message, is_misread=n < len(faults), mark=mark)
    return None
