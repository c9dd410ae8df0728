{%- set lines = var('corporate_totals').values() | sum(start=[]) -%}

with wide as (
    select
        minor_industry, size_class, method
        {%- for line in lines %},
        {{ duckdeck.exact_sum('weight * ' ~ line) }} as {{ line }}
        {%- endfor %}
    from (
        select minor_industry, size_class, method, weight, {{ lines | join(', ') }} from {{ ref('corporate_corrected') }}
        union all
        select minor_industry, size_class, null, weight, {{ lines | join(', ') }} from {{ ref('corporate_returns') }} where is_current
    )
    group by minor_industry, size_class, method
),

totals as (
    select
        minor_industry, size_class, line,
        max(amount) filter (where method is null) as original,
        max(amount) filter (where method = 1982) as method_1982,
        max(amount) filter (where method = 1985) as method_1985
    from wide unpivot (amount for line in ({{ lines | join(', ') }}))
    group by minor_industry, size_class, line
),

moves as (
    select return_id, item, line, amount, false as is_truth from {{ ref('stg_corporate_edits') }}
    union all
    select return_id, item, line, amount, true from {{ ref('stg_corporate_truth') }}
),

-- each move counts twice: into its line and out of its item
net_moves as (
    select
        minor_industry, size_class,
        case when direction = 1 then line else item end as moved_line,
        {{ duckdeck.exact_sum('case when not is_truth then direction * weight * expansion * amount end') }} as reweighted,
        {{ duckdeck.exact_sum('case when is_truth then direction * weight * amount end') }} as in_truth
    from moves
    inner join {{ ref('corporate_changes') }} using (return_id, item)
    cross join (values (1), (-1)) as directions (direction)
    where amount != 0
    group by minor_industry, size_class, moved_line
),

known as (
    select count(complete) = count(*) as has_truth, count(expansion) = count(*) as has_subsample
    from {{ ref('corporate_changes') }}
)

select
    totals.*,
    case when has_subsample then original + coalesce(reweighted, 0) end as double_sample,
    case when has_truth then original + coalesce(in_truth, 0) end as complete
from totals
left join net_moves
    on net_moves.minor_industry = totals.minor_industry and net_moves.size_class = totals.size_class and moved_line = line
cross join known
