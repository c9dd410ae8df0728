-- Whether a unit has dividends is hidden for those with a business loss. They are no random
-- group, and no predictor says who they are. Dividends are kept out of the predictors.
select
    return_id,
    weight,
    business_income < 0 as is_hidden,
    cast(dividends > 0 as double) as true_has_dividends,
    case when business_income >= 0 then cast(dividends > 0 as double) end as has_dividends,
    cast(filing_status as varchar) as filing_status,
    age,
    age * age as age_squared,
    wages,
    1e0 * wages * wages as wages_squared,
    interest > 0 as has_interest,
    ln(1 + interest) as log_interest
from {{ ref("tax_units") }}
