{% set lines = var("deductions") %}

-- Yamashita, step 3: undo the limit, from which only medical expenses are protected in this file.
{% set total %}
    round(least(
        recipient.itemized_deduction + 0.03 * recipient.excess_agi,
        recipient.itemized_deduction
            / (1 - 0.8 * (1 - donor.medical_deduction / donor.total_before_limit))
    ))
{% endset %}
{% set rules = {"total_before_limit": total} %}

-- Step 5: copy the donor's five deductions, and scale them to that total.
{% for line in lines -%}
    {% set donors_line %}donor.{{ line }}{% endset -%}
    {% do rules.update({line: donors_line}) -%}
{% endfor %}
{% set copied = duckdeck.apply_rules(ref("blanked"), ref("matches"), id="return_id", rules=rules) %}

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
