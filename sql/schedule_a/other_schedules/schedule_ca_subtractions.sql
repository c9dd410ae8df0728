-- Step 1: the returns that filed this schedule, or should have.
{% set filers %}
    select
        return_id, weight, series, agi_class, ca_subtractions,
        ca_sub_state_refund,
        ca_sub_unemployment,
        ca_sub_social_security,
        ca_sub_other
    from {{ ref("pit_returns") }}
    where ca_subtractions != 0
        or ca_sub_state_refund != 0
        or ca_sub_unemployment != 0
        or ca_sub_social_security != 0
        or ca_sub_other != 0
{% endset %}

-- Step 2: it is missing if all of its lines are zero.
{% set is_missing %}
    ca_sub_state_refund = 0
    and ca_sub_unemployment = 0
    and ca_sub_social_security = 0
    and ca_sub_other = 0
{% endset %}

-- A donor's lines add up to the amount on its main form.
{% set may_donate %}
    ca_subtractions > 0
    and ca_subtractions = ca_sub_state_refund + ca_sub_unemployment
        + ca_sub_social_security + ca_sub_other
{% endset %}

-- Step 4: copy the lines of the donor whose amount is closest.
{% set lines = [
    "ca_sub_state_refund",
    "ca_sub_unemployment",
    "ca_sub_social_security",
    "ca_sub_other",
] %}
{% set copied = duckdeck.hot_deck(
    filers,
    id="return_id",
    impute=lines,
    recipients=is_missing,
    keep_observed=false,
    donors=may_donate,
    cells=["series", "agi_class"],
    collapse=[["agi_class"]],
    match_on="ca_subtractions",
) %}

-- Step 5: scale them to the return's own amount.
{{
    duckdeck.prorate(
        copied,
        id="return_id",
        parts=lines,
        total="ca_subtractions",
        where="imputation_status = 'imputed'",
        keep={},
    )
}}
