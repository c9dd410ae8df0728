"""Edit rules, read once, for every method that checks, locates or repairs.

    edits = read_edits(given)                           # name -> condition; before the job opens
    rules = rules_of(job, relation, edits, tolerance)   # or RuleSet.parse(edits, types)
    rules.check(rule)                                   # SQL: true, false, or null if undecided
    rule.clauses, rule.refusal                          # the normal form, or why there is none
    solver.nearest(rules, record, free)                 # the least change that passes; needs SciPy

A rule's normal form is clauses that must all hold. A clause holds if one of its atoms does.
"""
