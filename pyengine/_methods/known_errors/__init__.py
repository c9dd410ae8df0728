"""Errors whose cause the record betrays: wrong units, a sign, a swap, rounding.

    step = correct_known_errors(job, table, id, rules, Causes(...), costs)

Each cause proposes new values, the rules are checked on each proposal, and one is taken only if
nothing else explains the failure as well.
"""
