-- Step 7: A(K) = the donor's A(K) * A16 / the donor's A16, for lines 13, 14 and 15.
{% set with_gifts = duckdeck.prorate(
    ref("schedule_a_details"),
    id="return_id",
    parts=["line_13", "line_14", "line_15"],
    total="line_16",
    where="imputation_status = 'imputed'",
    keep={},
) %}

-- Step 8: likewise lines 19 and 20, from A21. Where the donor had neither, they stay zero.
{% set with_expenses = duckdeck.prorate(
    with_gifts,
    id="return_id",
    parts=["line_19", "line_20"],
    total="line_21",
    where="imputation_status = 'imputed' and line_19 + line_20 > 0",
    keep={},
) %}

with completed as ({{ with_expenses }})

select * exclude (detail_donor_id, detail_imputation_status)
from completed
