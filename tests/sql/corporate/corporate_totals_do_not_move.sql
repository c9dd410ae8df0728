select *
from {{ ref('corporate_corrected') }}
where (
    {%- for lines in var('corporate_totals').values() %}
    {{ '' if loop.first else 'and ' }}abs({{ lines | join(' + ') }} - original_{{ lines | join(' - original_') }}) < 0.005
    {%- endfor %}
) is not true
