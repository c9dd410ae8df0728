{% set lines = var("schedule_a_deductions") %}

-- Step 3: A26 = ID, and TOTAL is that amount before the limit. The limit took the lesser of 3% of
-- excess AGI and 80% of the unprotected lines, whose share is taken from the donor of step 4.
{% set unprotected_share %}
    1 - (donor.line_4 + donor.line_11 + donor.line_17) / donor.total_before_limit
{% endset %}
{% set total %}
    round(least(
        recipient.itemized_deduction + 0.03 * recipient.excess_agi,
        recipient.itemized_deduction / (1 - 0.8 * filled._unprotected_share)
    ))
{% endset %}
{% set rules = {
    "line_26": "recipient.itemized_deduction",
    "_unprotected_share": unprotected_share,
    "total_before_limit": total,
} %}

-- Step 5: A(K) = the donor's A(K) * TOTAL / the donor's TOTAL. First the donor's lines are copied.
{% for line in lines -%}
    {% set donors_line %}donor.{{ line }}{% endset -%}
    {% do rules.update({line: donors_line}) -%}
{% endfor %}
{% set copied = duckdeck.apply_rules(
    ref("schedule_a_itemizers"), ref("schedule_a_matches"), id="return_id", rules=rules
) %}

-- Then they are scaled, to whole dollars that add up to TOTAL.
{{
    duckdeck.prorate(
        copied,
        id="return_id",
        parts=lines,
        total="total_before_limit",
        where="imputation_status = 'imputed'",
        keep={},
    )
}}
