"""Methods that loop. Each calls macros in a job, and sees only their small results."""
