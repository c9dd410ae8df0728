-- Any portion above zero is modelled as one, which is fair only if few lie between.
select
    count(*) as timely,
    count(*) filter (where documented_portion not in (0, 1)) as between_or_outside
from {{ ref("stg_portion_returns") }}
where not is_delinquent
having
    between_or_outside > 0.2 * timely or min(documented_portion) < 0 or max(documented_portion) > 1
