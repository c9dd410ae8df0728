"""Runs DuckDB's SQL on Spark, with DuckDB's meaning. What has no proven translation is refused."""
