-- To use your own sample, change the `from` and rename its columns to these. The portion of the
-- interest difference that information documents show is null for delinquent filers.
select
    return_id,
    is_delinquent,
    occupation,
    exam_class,
    reported_interest,
    examined_interest,
    reported_income,
    examined_income,
    {% for source in var("portion_sources") -%} {{ source }}, {% endfor %}
    case when not is_delinquent then documented_portion end as documented_portion
from {{ ref("synthetic_portion_returns") }}
where examined_interest > reported_interest
