name: starter
config-version: 2

vars:
  seed: 1

models:
  +materialized: table
