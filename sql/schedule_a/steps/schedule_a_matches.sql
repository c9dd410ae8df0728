-- A subtotal without its lines could not be shared out in steps 7 and 8, so it does not serve.
{% set may_donate %}
    total_before_limit > 0
    and (line_16 = 0 or line_13 + line_14 + line_15 > 0)
    and (line_21 + line_24 = 0 or line_19 + line_20 > 0)
{% endset %}

-- Step 4: the filed schedule whose itemized deduction is closest, in the cells of step 1.
{{
    duckdeck.match_donors(
        ref("schedule_a_itemizers"),
        id="return_id",
        recipients="is_missing",
        donors=may_donate,
        cells=["series", "agi_class", "dependents_class"],
        collapse=[["series", "agi_class"], ["agi_class"]],
        method=var("schedule_a_method", "nearest"),
        match_on="itemized_deduction",
    )
}}
