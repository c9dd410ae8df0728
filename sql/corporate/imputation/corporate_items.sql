{%- set years = {'current': 'is_current', 'prior': 'not is_current', 'both': 'true'} -%}
{%- if var('corporate_donor_years') not in years %}
    {% do exceptions.raise_compiler_error("The var corporate_donor_years must be 'current', 'prior' or 'both'.") %}
{%- endif -%}

with edited as (
    select return_id, item, sum(amount) as change, sum(abs(amount)) as moved
    from {{ ref('stg_corporate_edits') }}
    group by return_id, item
)

select
    return_id, item, item_set, item_group, original, total,
    cast_to_type(change, original) as change,
    cast_to_type(moved, original) as moved,
    is_current and change is null as needs_imputing,
    item_group = 'B' and change is not null and {{ years[var('corporate_donor_years')] }} as may_donate
from {{ ref('corporate_groups') }}
inner join {{ ref('corporate_returns') }} using (return_id)
left join edited using (return_id, item)
