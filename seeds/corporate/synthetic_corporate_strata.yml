version: 2

seeds:
  - name: synthetic_corporate_strata
    description: One row a size class of the synthetic sample.
    config:
      column_types: {assets_from: bigint, assets_below: bigint}
