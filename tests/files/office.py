"""Writes small synthetic files in the formats of Excel, SAS, Stata and SPSS."""

import openpyxl
import pandas as pd
import pyreadstat


def workbook(path, rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(path)
    return path


def statistical(path, columns, **named):
    write = {".xpt": "xport", ".dta": "dta", ".sav": "sav", ".por": "por"}[path.suffix]
    getattr(pyreadstat, f"write_{write}")(pd.DataFrame(columns), str(path), **named)
    return path
