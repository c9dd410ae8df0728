name: starter
config-version: 2

vars:
  seed: 1

  portion_replicates: 100
  # The level of staying, and whether each replicate selects its own terms.
  portion_stay: 0.05
  portion_reselect: false
  # y1 keeps this many of the timely filers' ratios fractional, as y0 does.
  portion_fractions: 385
  portion_sources: [wages, dividends, pensions, unemployment, alimony, business, farm, partnership,
    s_corporation, rents, royalties, estates, capital_gains, other_gains, other_income]

models:
  +materialized: table
