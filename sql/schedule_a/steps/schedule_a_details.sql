-- Steps 6 and 8: the expenses behind the amounts allowed. The donor's gifts and expenses are
-- copied here and scaled in schedule_a_completed.
{%- set formulas = {
    'form': {
        '_scale': 'recipient.total_before_limit / donor.total_before_limit',
        'line_1': 'case when recipient.line_4 > 0 then recipient.line_4 + recipient.medical_floor
            else least(round(donor.line_1 * filled._scale), recipient.medical_floor) end',
        'line_21': 'case when recipient.line_24 > 0 then recipient.line_24 + recipient.expenses_floor
            else least(round(donor.line_21 * filled._scale), recipient.expenses_floor) end',
    },
    'published': {
        'line_1': 'coalesce(round(1e0 * donor.line_1 * recipient.line_4 / nullif(donor.line_4, 0)), 0)',
        'line_21': 'recipient.line_24 + recipient.expenses_floor',
    },
} %}
{%- if var('schedule_a_formulas') not in formulas %}
    {% do exceptions.raise_compiler_error("The var schedule_a_formulas must be 'form' or 'published'.") %}
{%- endif %}

{{ duckdeck.apply_rules(
    ref('schedule_a_deductions'), ref('schedule_a_matches'), id='return_id', prefix='detail_',
    rules=dict(
        formulas[var('schedule_a_formulas')],
        line_13='donor.line_13', line_14='donor.line_14', line_15='donor.line_15',
        line_19='donor.line_19', line_20='donor.line_20',
    )
) }}
