"""The HTML report. It reads the database and the ledger, and never imports the runner."""
