{%- set levels = var('corporate_levels_1982') -%}

with returns as (
    select cells.*, cell_level, donor_id
    from {{ ref('corporate_1982_cells') }} as cells
    left join {{ ref('corporate_1982_matches') }} on recipient_id = return_id
),

-- an adjustment cell is the pool of a level at which some return was matched
pools as (
    {%- for level in levels %}
    select
        is_financial,
        {{ loop.index0 }} as cell_level,
        {{ level | select('in', ['size_class', 'size_group', 'broad_size_group']) | list | length > 0 }} as keeps_size,
        {{ level | select('in', ['minor_industry', 'industry_1985', 'industry_1982']) | list | length > 0 }} as keeps_industry,
        {{ 'pattern' in level }} as keeps_pattern,
        count(*) filter (where may_donate) as donors,
        count(*) filter (where cell_level = {{ loop.index0 }}) as imputes
    from returns
    group by {{ level | join(', ') }}
    {{ '' if loop.last else 'union all' }}
    {%- endfor %}
),

numbers as (
    select
        is_financial,
        count(*) filter (where may_donate) as donors,
        count(*) filter (where needs_imputing) as imputes,
        count(*) filter (where needs_imputing and donor_id is null) as without_donor
    from returns
    group by is_financial
),

cells as (
    select
        is_financial,
        count(*) as adjustment_cells,
        round(10 * sum(donors) / count(*)) / 10 as mean_cell_donors,
        max(donors) as max_cell_donors,
        min(donors) as min_cell_donors,
        round({{ duckdeck.exact_sum('100 * donors / imputes') }} / count(*)) / 100 as mean_donors_per_impute,
        round(max(100 * donors / imputes)) / 100 as max_donors_per_impute,
        round(min(100 * donors / imputes)) / 100 as min_donors_per_impute
        {%- for name, condition in [
            ('uncollapsed', 'cell_level = 0'), ('with_size', 'keeps_size'),
            ('with_industry', 'keeps_industry'), ('with_pattern', 'keeps_pattern'),
        ] %},
        round(1e4 * sum(case when {{ condition }} then imputes else 0 end) / sum(imputes)) / 100 as percent_{{ name }}
        {%- endfor %}
    from pools
    where imputes > 0
    group by is_financial
)

select * from numbers left join cells using (is_financial) order by is_financial desc
