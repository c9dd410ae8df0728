{{ config(materialized='view') }}

select
    *
    {%- for name in ['y0', 'y1', 'y2'] %},
    return_id in (select pseudo_copy_id from {{ ref('portion_pseudo_copies') }} where variable = '{{ name }}') as {{ name }}_is_copy
    {%- endfor %}
from {{ ref('portion_variables') }}
