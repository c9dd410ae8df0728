with scores as (
    {%- for name in ['y0', 'y1', 'y2'] %}
    select '{{ name }}' as variable, return_id, is_delinquent, replicate, {{ name }} as truth, prediction, zero_one
    from (
{{ duckdeck.score(
    'select * from ' ~ ref('portion_roles') ~ ' where is_delinquent or ' ~ name ~ '_is_copy',
    id='return_id', coefficients=ref('portion_models'), outcome=name ~ '_is_one'
) }}
    )
    {{ '' if loop.last else 'union all' }}
    {%- endfor %}
)

select
    variable, method, return_id, is_delinquent, replicate, truth,
    case method when 'fractional' then prediction else zero_one end as imputed
from scores
cross join (values ('fractional'), ('zero_one')) as methods (method)
