{% set formulas = var("schedule_a_formulas") %}
{% if formulas not in ["form", "published"] %}
    {% do exceptions.raise_compiler_error(
        "The var schedule_a_formulas must be 'form' or 'published'."
    ) %}
{% endif %}

-- Step 6: the medical expenses behind line 4. As published, A1 = the donor's A1 * A4 / the donor's
-- A4. By the form, the floor is added back; if nothing was allowed, A1 is at most the floor.
{% set line_1 %}
    {% if formulas == "published" -%}
    coalesce(round(1e0 * donor.line_1 * recipient.line_4 / nullif(donor.line_4, 0)), 0)
    {% else -%}
    case
        when recipient.line_4 > 0 then recipient.line_4 + recipient.medical_floor
        else least(
            round(donor.line_1 * (recipient.total_before_limit / donor.total_before_limit)),
            recipient.medical_floor
        )
    end
    {% endif %}
{% endset %}

-- Step 8: A21 = A24 + 2% of AGI. By the form, that holds only where something was allowed.
{% set line_21 %}
    {% if formulas == "published" -%}
    recipient.line_24 + recipient.expenses_floor
    {% else -%}
    case
        when recipient.line_24 > 0 then recipient.line_24 + recipient.expenses_floor
        else least(
            round(donor.line_21 * (recipient.total_before_limit / donor.total_before_limit)),
            recipient.expenses_floor
        )
    end
    {% endif %}
{% endset %}

-- For steps 7 and 8 the donor's gifts and expenses are copied. schedule_a_completed scales them.
{{
    duckdeck.apply_rules(
        ref("schedule_a_deductions"),
        ref("schedule_a_matches"),
        id="return_id",
        prefix="detail_",
        rules={
            "line_1": line_1,
            "line_21": line_21,
            "line_13": "donor.line_13",
            "line_14": "donor.line_14",
            "line_15": "donor.line_15",
            "line_19": "donor.line_19",
            "line_20": "donor.line_20",
        },
    )
}}
