with counts as (
    select method, count_if(columns('^edit_(.*)')) as '\1'
    from {{ ref('corporate_corrected') }}
    group by method
)

select method, edit, cast(returns as bigint) as returns
from counts unpivot (returns for edit in (columns(* exclude (method))))
order by method, returns desc, edit
