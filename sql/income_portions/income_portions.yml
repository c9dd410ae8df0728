version: 2

models:
  - name: synthetic_portion_returns
    description: One row a synthetic examined return, with the portion known for delinquents too.

  - name: stg_portion_returns
    description: One row a return whose examined interest exceeds what was reported.
    columns:
      - name: return_id
        data_tests: [unique, not_null]
      - name: is_delinquent
        data_tests: [not_null]

  - name: portion_variables
    description: One row a return, with the predictors, the portion y0 and the simulated y1 and y2.
    columns:
      - name: difference_share
        data_tests: [not_null]

  - name: portion_match_models
    description: One row a variable and term of the least-squares model that finds pseudo-copies.
    config:
      stay: "{{ var('portion_stay') }}"

  - name: portion_pseudo_copies
    description: One row a variable and delinquent filer, with the timely filer that stands in.
    columns:
      - name: pseudo_copy_id
        data_tests: [not_null]

  - name: portion_roles
    description: One row a return, with whether it is a pseudo-copy for each variable.

  - name: portion_models
    description: One row a variable, replicate and term. Replicate 0 is the original model.
    config:
      stay: "{{ var('portion_stay') }}"
      reselect: "{{ var('portion_reselect') }}"
      replicates: "{{ var('portion_replicates') }}"
      bootstrap_seed: "{{ var('seed') }}"

  - name: portion_imputations
    description: One row a variable, method, replicate and delinquent filer or pseudo-copy.

  - name: portion_completed
    description: One row a return, with y0 imputed for delinquent filers.
    columns:
      - name: y0
        data_tests: [duckdeck.all_filled]

  - name: portion_errors
    description: One row a variable, method and statistic, with its variance and MSEs.

  - name: portion_table_1
    description: One row a variable, method and statistic, as the paper shows it, with roots taken.
