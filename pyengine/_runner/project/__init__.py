"""Reads a dbt project's files: its settings, profile, macros and nodes."""
