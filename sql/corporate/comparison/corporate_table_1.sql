-- Hinkins and Scheuren, Table 1: the statistics of the 1982 hot deck.
{% set sizes = ["size_class", "size_group", "broad_size_group"] %}
{% set industries = ["minor_industry", "industry_1985", "industry_1982"] %}

with
    cells as (select * from {{ ref("corporate_1982_cells") }}),

    matches as (select * from {{ ref("corporate_1982_matches") }}),

    returns as (
        select cells.*, cell_level, donor_id
        from cells
        left join matches on recipient_id = return_id
    ),

    -- Figure 1: the pools at each level of the hierarchy, and the returns matched at that level.
    pools as (
        {% for level in var("corporate_levels_1982") -%}
            select
                is_financial,
                {{ loop.index0 }} as cell_level,
                {{ level | select("in", sizes) | list != [] }} as keeps_size,
                {{ level | select("in", industries) | list != [] }} as keeps_industry,
                {{ "pattern" in level }} as keeps_pattern,
                count(*) filter (where may_donate) as donors,
                count(*) filter (where cell_level = {{ loop.index0 }}) as imputes
            from returns
            group by {% for column in level -%} {{ column }}, {% endfor %}
            {% if not loop.last %}
                union all
            {% endif %}
        {% endfor %}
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

    -- An adjustment cell is a pool in which some return was matched.
    cell_sums as (
        select
            is_financial,
            count(*) as adjustment_cells,
            sum(donors) as sum_donors,
            max(donors) as max_donors,
            min(donors) as min_donors,
            {{ duckdeck.exact_sum("100 * donors / imputes") }} as sum_percent,
            max(100 * donors / imputes) as max_percent,
            min(100 * donors / imputes) as min_percent,
            sum(imputes) as matched,
            sum(case when cell_level = 0 then imputes else 0 end) as uncollapsed,
            sum(case when keeps_size then imputes else 0 end) as with_size,
            sum(case when keeps_industry then imputes else 0 end) as with_industry,
            sum(case when keeps_pattern then imputes else 0 end) as with_pattern
        from pools
        where imputes > 0
        group by is_financial
    ),

    table_1 as (
        select
            -- The rows "Number".
            numbers.*,
            adjustment_cells,
            -- The rows "Donor cell size".
            round(10 * sum_donors / adjustment_cells) / 10 as mean_cell_donors,
            max_donors as max_cell_donors,
            min_donors as min_cell_donors,
            -- The rows "Donor-to-impute ratios".
            round(sum_percent / adjustment_cells) / 100 as mean_donors_per_impute,
            round(max_percent) / 100 as max_donors_per_impute,
            round(min_percent) / 100 as min_donors_per_impute,
            -- The end of section 3: how much was collapsed.
            round(1e4 * uncollapsed / matched) / 100 as percent_uncollapsed,
            round(1e4 * with_size / matched) / 100 as percent_with_size,
            round(1e4 * with_industry / matched) / 100 as percent_with_industry,
            round(1e4 * with_pattern / matched) / 100 as percent_with_pattern
        from numbers
        left join cell_sums using (is_financial)
    )

select *
from table_1
order by is_financial desc
