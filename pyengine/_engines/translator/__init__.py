"""Writes DuckDB's SQL as Spark's, with DuckDB's meaning, or refuses. It needs no Spark session.

`planner` cuts a query into steps, `selects` and `expressions` write each, and `functions` lists
what has a translation.
"""
