"""The HTML report. It reads the tables and their record, and never imports the runner."""
