"""Loads, compiles and builds a dbt-style project. It knows no statistics."""
