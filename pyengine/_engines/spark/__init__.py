"""The Spark engine: a session, its tables, and the running and staging of translated steps."""
