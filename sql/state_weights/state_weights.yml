version: 2

models:
  - name: synthetic_state_population
    description: One row a synthetic tax unit, filer or not, with its state.
  - name: synthetic_state_totals
    description: >
      One row a state, with the synthetic filers' totals, as an agency would publish them.

  - name: stg_state_population
    description: One row a return of the population, or a cell of it with its count.
  - name: stg_state_sample
    description: >
      One row a sampled filer or non-filer, with its tax before and after a change of law. It has no
      state.
  - name: stg_state_totals
    description: One row a state, with a published total for each target and measure.
  - name: stg_state_years
    description: One row a sampled record and year, with its extrapolated weight.
  - name: stg_domain_survey
    description: One row a couple in a survey of a small domain.

  - name: state_sample
    description: One row a sampled record, with its bands and the variables that are totalled.
  - name: state_resample
    description: One row a filer drawn in proportion to weight, for the search.
  - name: state_graph_steps
    description: One row a step of the search. The last holds the cliques that it found.
    config:
      variables: [agi_band, exemption_band, age_band, family_type, has_schedule_a, has_schedule_b,
        state_tax_band, real_estate_band, mortgage_band]
      penalty: "{{ var('state_penalty') }}"
  - name: state_clique_tables
    description: >
      One row a state, clique and cell, with its count. Nothing else is taken from the population.
  - name: state_split
    description: One row a record and state, with the weight split by the graphical model.
  - name: state_filer_split
    description: One row a filer and state, with the weight split by the graphical model.
  - name: state_wanted
    description: One row a state, with the totals to calibrate to.
  - name: state_calibrated
    description: One row a filer and state, with the calibrated weight.
  - name: state_target_table
    description: One row a target, with what was wanted and achieved.
    columns:
      - name: status
        data_tests:
          - accepted_values:
              name: state_calibration_converged
              arguments:
                values: [met, redundant, unattainable]

  - name: state_weights
    description: One row a record and state, with its final weight.
  - name: state_weights_wide
    description: One row a record, with a weight for each state.
  - name: state_weights_by_year
    description: One row a record, state and year, with the weight grown as the record's own is.
  - name: state_cell_levels
    description: One row a level of back-off, with the records that were split at it.
  - name: state_comparison
    description: One row a method, state and measure. These are the points of Figures 1 to 9.
  - name: state_figure_10
    description: One row a method and measure, with its correlation, CV and MARD over the states.
  - name: state_tax_change
    description: >
      One row a state, with the effect of the change of law, as in section 5 and Figure 11.
  - name: domain_weights
    description: One row a joint filer, weighted to stand for the surveyed domain.
