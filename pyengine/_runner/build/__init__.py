"""Runs the nodes in order, and publishes all of their tables or none."""
