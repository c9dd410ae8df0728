"""duckdeck's runner. Names that start with an underscore are private."""

__version__ = "0.1.0"
