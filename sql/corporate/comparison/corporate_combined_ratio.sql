-- Hinkins and Scheuren, Table A's last row, and the appendix, "Ratio or Regression Estimation":
-- the change is X times the ratio of the donors' sums of Y and of X.
{% set group_b %}
    select
        return_id || '/' || item as schedule_id,
        return_id, item, weight, original,
        change * 1e0 as change,
        items.may_donate,
        cells.* exclude (return_id, may_donate, needs_imputing)
    from {{ ref("corporate_items") }} as items
    inner join {{ ref("corporate_1982_cells") }} as cells using (return_id)
    inner join (select return_id, weight from {{ ref("corporate_returns") }}) using (return_id)
    where item_group = 'B' and (items.may_donate or items.needs_imputing)
{% endset %}

-- The cells are those of 1982, for each item apart.
{% set levels = [] %}
{% for level in var("corporate_levels_1982") %}
    {% do levels.append(["item"] + level) %}
{% endfor %}

{{
    duckdeck.ratio_impute(
        group_b,
        id="schedule_id",
        impute=["change"],
        scale_by="original",
        weight="weight",
        donors="may_donate",
        cells=levels[0],
        collapse=levels[1:],
        min_donors=2,
    )
}}
