-- Yamashita, steps 6 and 8: an amount allowed gets its floor added back. If nothing is allowed, the
-- donor's expenses are scaled, and capped at the floor.
{% set medical_expenses %}
    case
        when recipient.medical_deduction > 0
        then recipient.medical_deduction + recipient.medical_floor
        else least(donor.medical_expenses * filled._scale, recipient.medical_floor)
    end
{% endset %}
{% set misc_expenses %}
    case
        when recipient.misc_deduction > 0
        then recipient.misc_deduction + recipient.misc_floor
        else least(donor.misc_expenses * filled._scale, recipient.misc_floor)
    end
{% endset %}

-- Step 7: gifts are shared out as the donor's were.
-- They can exceed their deduction, which AGI caps.
{% set gifts %}
    coalesce(round(
        1e0 * (donor.cash_gifts + donor.noncash_gifts)
        * recipient.gift_deduction / nullif(donor.gift_deduction, 0)
    ), 0)
{% endset %}
{% set cash_gifts %}
    coalesce(
        filled._gifts * donor.cash_gifts / nullif(donor.cash_gifts + donor.noncash_gifts, 0), 0
    )
{% endset %}

{% set details = duckdeck.apply_rules(
    ref("deductions"),
    ref("matches"),
    id="return_id",
    prefix="detail_",
    rules={
        "_scale": "recipient.total_before_limit / donor.total_before_limit",
        "medical_expenses": medical_expenses,
        "misc_expenses": misc_expenses,
        "interest_paid": "recipient.interest_deduction",
        "state_local_tax": "donor.state_local_tax",
        "real_estate_tax": "donor.real_estate_tax",
        "_gifts": gifts,
        "cash_gifts": cash_gifts,
        "noncash_gifts": "filled._gifts - filled.cash_gifts",
    },
) %}

-- The donor's two taxes are scaled to the deduction for taxes.
{{
    duckdeck.prorate(
        details,
        id="return_id",
        parts=["state_local_tax", "real_estate_tax"],
        total="tax_deduction",
        where="imputation_status = 'imputed'",
        keep={},
    )
}}
