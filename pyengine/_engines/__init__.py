"""What talks to a database. It knows nothing of projects.

The interface is `engine` and `staging`. DuckDB's side of it is `database` and `duckdb_staging`.
Spark's is `spark`, which runs what `translator` writes.
"""
