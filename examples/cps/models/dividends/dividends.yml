version: 2

models:
  - name: dividend_units
    description: One row a tax unit, with the predictors, and whether it has dividends.

  - name: dividend_match_model
    description: One row a term of the least-squares model that finds pseudo-copies.
    config:
      predictors: &predictors
        [filing_status, age, age_squared, wages, wages_squared, has_interest, log_interest]

  - name: dividend_pseudo_copies
    description: One row a hidden unit, with the known unit that stands in for it.
    columns:
      - name: donor_id
        data_tests: [not_null]

  - name: dividend_roles
    description: One row a tax unit, with whether it is a pseudo-copy.

  - name: dividend_models
    description: One row a replicate and term of the logistic model.
    config:
      predictors: *predictors
      bootstrap_seed: "{{ var('seed') }}"

  - name: dividend_errors
    description: One row for individual values and one for their average, estimated and true.
