-- Step 1: the returns that filed this schedule, or should have.
{% set filers %}
    select
        return_id, weight, series, agi_class, schedule_e_net,
        e_rental_income,
        e_rental_loss,
        e_partnership_income,
        e_partnership_loss,
        e_estates_and_trusts,
        sign(schedule_e_net) as net_sign
    from {{ ref("pit_returns") }}
    where schedule_e_net != 0
        or e_rental_income != 0
        or e_rental_loss != 0
        or e_partnership_income != 0
        or e_partnership_loss != 0
        or e_estates_and_trusts != 0
{% endset %}

-- Step 2: it is missing if all of its lines are zero.
{% set is_missing %}
    e_rental_income = 0
    and e_rental_loss = 0
    and e_partnership_income = 0
    and e_partnership_loss = 0
    and e_estates_and_trusts = 0
{% endset %}

-- A donor's lines add up to the amount on its main form.
{% set may_donate %}
    schedule_e_net = e_rental_income + e_rental_loss
        + e_partnership_income + e_partnership_loss + e_estates_and_trusts
{% endset %}

-- Step 4: copy the lines of the donor whose amount is closest.
-- A net loss is never filled from a net gain: scaling would turn its income into losses.
{% set lines = [
    "e_rental_income",
    "e_rental_loss",
    "e_partnership_income",
    "e_partnership_loss",
    "e_estates_and_trusts",
] %}
{% set copied = duckdeck.hot_deck(
    filers,
    id="return_id",
    impute=lines,
    recipients=is_missing,
    keep_observed=false,
    donors=may_donate,
    cells=["net_sign", "series", "agi_class"],
    collapse=[["net_sign", "agi_class"], ["net_sign"]],
    match_on="schedule_e_net",
) %}

-- Step 5: scale them to the return's own amount.
{{
    duckdeck.prorate(
        copied,
        id="return_id",
        parts=lines,
        total="schedule_e_net",
        where="imputation_status = 'imputed'",
        keep={},
    )
}}
