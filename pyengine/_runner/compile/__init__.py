"""Renders a node's Jinja to SQL, and runs Python models."""
