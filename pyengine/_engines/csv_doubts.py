"""Finds text columns of a CSV file that were probably meant as something else."""

from dataclasses import dataclass

from pyengine._engines.csv_file import CsvFile, is_missing_mark
from pyengine._engines.database import Database

_FORMATTED = r"[-(]?([$€£] ?[0-9][0-9,.]*|[0-9]{1,3}(,[0-9]{3})+(\.[0-9]+)?|[0-9]+,[0-9]{1,2})\)?"
_LOCAL_DATE = r"[0-9]{1,2}[/.][0-9]{1,2}[/.][0-9]{4}|[0-9]{1,2}/[0-9]{1,2}/[0-9]{2}"
_NUMBER = r"[-+]?[0-9]*\.?[0-9]+"


@dataclass(frozen=True)
class Doubt:
    column: str
    message: str
    # Whether sorting, measuring or scaling the column would give a wrong answer.
    is_misread: bool


def find_doubts(database: Database, file: CsvFile, names: list[str]) -> list[Doubt]:
    """`names` are the columns worth a look, in any letter case."""
    wanted = [name.lower() for name in names]
    doubts = []
    for column in file.columns:
        if not column.is_string() or column.name.lower() not in wanted:
            continue
        amount, date, numbers, others, other, mark, spellings = database.query(
            f"""
            select
                min(value) filter (where regexp_full_match(trim(value), '{_FORMATTED}')),
                min(value) filter (where regexp_full_match(trim(value), '{_LOCAL_DATE}')),
                count(*) filter (where is_number),
                count(*) filter (where not is_number and not is_mark),
                min(value) filter (where not is_number and not is_mark),
                min(value) filter (where is_mark),
                count(*) - count(distinct nfc_normalize(lower(trim(value))))
            from (
                select
                    value,
                    regexp_full_match(trim(value), '{_NUMBER}') as is_number,
                    {is_missing_mark("value")} as is_mark
                from (select distinct {column.quoted} as value from {file.text_reader})
                where value is not null
            )
            """
        ).values[0]
        faults = [
            (amount, f"holds amounts like '{amount}'. Write them as plain numbers.", True),
            (date, f"holds dates like '{date}'. Write them as 2024-12-31.", True),
            (0 < others <= numbers, f"mixes numbers with values like '{other}'.", True),
            (mark is not None, f"its '{mark}' is a value, not a null. Leave nulls empty.", False),
            (spellings, "has values that differ only in spaces, case or accent encoding.", False),
        ]
        for is_found, fault, is_misread in faults:
            if is_found:
                message = f"'{column.name}' is read as text, and {fault}"
                doubts.append(Doubt(column.name, message, is_misread))
                break
    return doubts
