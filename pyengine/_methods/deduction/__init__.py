"""Fills the nulls that the rules force. `deduce.deduce` is the way in."""
