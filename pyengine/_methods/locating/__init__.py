"""Fellegi and Holt's error localisation. `rounds.locate` is the way in."""
