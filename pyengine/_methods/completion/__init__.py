"""`complete`: chained predictive mean matching. docs/complete.md has the method.

`request` checks the arguments, `profiles` and `kinds` say what each column is, `screening` what
predicts it, and `steps` how it is drawn. `chain` runs the steps, and `outcome` makes the result.
"""
