-- Relative bias in percent. The estimate compares with the reweighted subsample, which is unbiased
-- but noisy; the error compares with the truth, where that is known.
with cells as (
    select * from {{ ref('corporate_line_totals') }} inner join {{ ref('corporate_sizes') }} using (size_class)
),

scopes as (
    select 'all' as sizes, * from cells
    union all
    select 'under_25_million', * from cells where assets_below <= 25000000
    union all
    select 'class_' || lpad(cast(size_class as varchar), 2, '0'), * from cells
),

totals as (
    select
        line, minor_industry, sizes
        {%- for name in ['method_1982', 'method_1985', 'double_sample', 'complete'] %},
        {{ duckdeck.exact_sum(name) }} as {{ name }}
        {%- endfor %}
    from scopes
    group by line, minor_industry, sizes
)

select
    line, minor_industry, sizes
    {%- for name, benchmark in [('estimated_bias', 'double_sample'), ('true_error', 'complete')] %}
    {%- for method in [1982, 1985] %},
    round(1e4 * (method_{{ method }} - {{ benchmark }}) / nullif(abs({{ benchmark }}), 0)) / 100 as {{ name }}_{{ method }}
    {%- endfor %}
    {%- endfor %}
from totals
order by line, minor_industry, sizes
