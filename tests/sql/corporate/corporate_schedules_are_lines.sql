-- Each item of corporate_schedules must be listed under its total in the var corporate_totals.
select *
from {{ ref('corporate_schedules') }}
where (
    {%- for total, lines in var('corporate_totals').items() %}
    {{ '' if loop.first else 'or ' }}(total_line = '{{ total }}' and item in ('{{ lines | join("', '") }}'))
    {%- endfor %}
) is not true
