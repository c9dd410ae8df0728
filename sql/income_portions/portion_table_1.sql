-- Ho and Wong, Table 1: means, standard deviations and root mean square errors.
with
    returns as (select * from {{ ref("portion_variables") }}),

    errors as (select * from {{ ref("portion_errors") }}),

    timely as (
        select
            variable,
            round(1000 * {{ duckdeck.exact_sum("truth") }} / count(*)) / 1000 as timely_true_mean
        from returns unpivot (truth for variable in (y0, y1, y2))
        where not is_delinquent
        group by variable
    ),

    table_1 as (
        select
            variable,
            statistic,
            method,
            timely_true_mean,
            round(1000 * true_mean) / 1000 as delinquent_true_mean,
            round(1000 * imputed_mean) / 1000 as delinquent_imputed_mean,
            round(1000 * pseudo_true_mean) / 1000 as pseudo_true_mean,
            round(1000 * pseudo_imputed_mean) / 1000 as pseudo_imputed_mean,
            round(1000 * sqrt(variance)) / 1000 as std_dev,
            round(1000 * sqrt(true_mse)) / 1000 as true_rmse,
            round(1000 * sqrt(mse_1)) / 1000 as original_model_rmse,
            round(1000 * sqrt(mse_2)) / 1000 as mean_bootstrap_rmse,
            round(1000 * sqrt(mse_3)) / 1000 as bootstrap_rmse,
            round(
                100 * (pseudo_imputed_mean - pseudo_true_mean) / nullif(imputed_mean - true_mean, 0)
            )
            / 100 as share_of_bias_found,
            caution
        from errors
        inner join timely using (variable)
    )

select *
from table_1
order by variable, statistic desc, method
