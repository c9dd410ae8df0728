with timely as (
    select variable, round(avg(truth order by return_id), 3) as timely_true_mean
    from {{ ref('portion_variables') }} unpivot (truth for variable in (y0, y1, y2))
    where not is_delinquent
    group by variable
)

select
    variable, statistic, method, timely_true_mean,
    round(true_mean, 3) as delinquent_true_mean,
    round(imputed_mean, 3) as delinquent_imputed_mean,
    round(pseudo_true_mean, 3) as pseudo_true_mean,
    round(pseudo_imputed_mean, 3) as pseudo_imputed_mean,
    round(sqrt(variance), 3) as std_dev,
    round(sqrt(true_mse), 3) as true_rmse,
    round(sqrt(mse_1), 3) as original_model_rmse,
    round(sqrt(mse_2), 3) as mean_bootstrap_rmse,
    round(sqrt(mse_3), 3) as bootstrap_rmse,
    round((pseudo_imputed_mean - pseudo_true_mean) / nullif(imputed_mean - true_mean, 0), 2) as share_of_bias_found,
    caution
from {{ ref('portion_errors') }}
inner join timely using (variable)
order by variable, statistic desc, method
