version: 2

models:
  - name: study_population
    description: One row a tax unit, with the paper's nine variables and all that is totalled.
  - name: study_totals
    description: One row a state, with the population's totals.
  - name: study_targets
    description: One row a variable that is calibrated to.
  - name: study_samples
    description: One row a sample and sampled unit.
  - name: study_resample
    description: One row a unit of the first sample, drawn in proportion to weight.
  - name: study_graph_steps
    description: One row a step of the search, by AIC.
    config:
      variables: [agi_band, exemption_band, age_band, family_type, has_schedule_a, has_schedule_b,
        state_tax_band, real_estate_band, mortgage_band]
  - name: study_own_state
    description: One row a record and state, with the whole weight in the record's own state.
  - name: study_size
    description: One row a record and state, split by the states' sizes.
  - name: study_paper
    description: One row a record and state, split by the paper's cliques.
  - name: study_searched
    description: One row a record and state, split by the cliques of the search.
  - name: study_calibrations
    description: One row a method, record and state; and one for each method, sample and target.
    config:
      methods: "{{ var('study_calibrations') }}"
  - name: study_figure_10
    description: One row a method and measure, averaged over the samples.
  - name: study_summary
    description: One row a method.
