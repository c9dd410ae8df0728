{%- set flags = [] %}
{%- for column in adapter.get_columns_in_relation(ref('corporate_corrected')) if column.name.startswith('edit_') %}
    {%- do flags.append(column.name) %}
{%- endfor -%}

select method, substr(flag, length('edit_') + 1) as edit, count(*) filter (where fired) as returns
from {{ ref('corporate_corrected') }} unpivot include nulls (fired for flag in ({{ flags | join(', ') }}))
group by method, flag
order by method, returns desc, edit
