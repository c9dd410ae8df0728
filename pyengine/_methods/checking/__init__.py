"""What a set of rules implies. `findings.findings` is the way in."""
