# dbt has a file of its own, since neither tool should replace the other's tables.
duckdeck:
  target: dev
  outputs:
    dev: {type: duckdb, path: duckdeck.duckdb}
    dbt: {type: duckdb, path: by_dbt.duckdb}
    spark:
      type: spark
      master: local[*]
      settings:
        spark.driver.memory: 4g
        # The synthetic data are small.
        spark.sql.shuffle.partitions: 2
