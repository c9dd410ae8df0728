"""What talks to a database. It knows nothing of projects."""
