-- Step 1: the returns that filed this schedule, or should have.
{% set filers %}
    select
        return_id, weight, series, agi_class, ca_additions,
        ca_add_bond_interest,
        ca_add_depreciation,
        ca_add_other
    from {{ ref("pit_returns") }}
    where ca_additions != 0
        or ca_add_bond_interest != 0
        or ca_add_depreciation != 0
        or ca_add_other != 0
{% endset %}

-- Step 2: it is missing if all of its lines are zero.
{% set is_missing %}
    ca_add_bond_interest = 0
    and ca_add_depreciation = 0
    and ca_add_other = 0
{% endset %}

-- A donor's lines add up to the amount on its main form.
{% set may_donate %}
    ca_additions > 0
    and ca_additions = ca_add_bond_interest + ca_add_depreciation + ca_add_other
{% endset %}

-- Step 4: copy the lines of the donor whose amount is closest.
{% set lines = ["ca_add_bond_interest", "ca_add_depreciation", "ca_add_other"] %}
{% set copied = duckdeck.hot_deck(
    filers,
    id="return_id",
    impute=lines,
    recipients=is_missing,
    keep_observed=false,
    donors=may_donate,
    cells=["series", "agi_class"],
    collapse=[["agi_class"]],
    match_on="ca_additions",
) %}

-- Step 5: scale them to the return's own amount.
{{
    duckdeck.prorate(
        copied,
        id="return_id",
        parts=lines,
        total="ca_additions",
        where="imputation_status = 'imputed'",
        keep={},
    )
}}
