{# `size` of the rows, drawn without replacement in proportion to their weight, by Pareto sampling. #}
{% macro weighted_sample(relation=none, id=none, weight=none, size=100000, seed=none, prefix=none) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% set macro = 'weighted_sample' %}
    {% set input = duckdeck._read_input(macro, relation) %}
    {% do duckdeck._column_argument(input, 'id', id) %}
    {% do duckdeck._number_argument(input, 'weight', weight) %}
    {% set size = duckdeck._whole_argument(macro, 'size', size, 1) %}
    {% set seed = duckdeck._seed(macro, seed) %}
    {% set prefix = duckdeck._prefix(input, prefix, ['inclusion_probability']) %}
    {% set chance = duckdeck._quote(prefix ~ 'inclusion_probability') %}
    {% do duckdeck._record_call(macro, {'id': id, 'weight': weight, 'size': size, 'seed': seed}) %}

    {% set select -%}
{{ duckdeck._opening(input) }},

_frame as (
    select
        _id, _weight,
        {{ size }} + 1 - row_number() over (order by _weight desc, _id) as _places_left,
        cast(sum(cast(_weight as decimal(38, 12))) over (order by _weight, _id desc rows unbounded preceding) as double) as _weight_left
    from (select {{ duckdeck._quote(id) }} as _id, cast({{ duckdeck._quote(weight) }} as double) as _weight from _input)
    where _weight > 0 and isfinite(_weight)
),

-- the heaviest rows may be certain; the rest share the places that they leave
_chances as (
    select _id, least(1, _weight * coalesce((
        select max(_places_left / _weight_left) from _frame where _places_left * _weight < _weight_left
    ), 1 / _weight + 1)) as _chance
    from _frame
),

_drawn as (
    select _id, _chance as {{ chance }}
    from (
        select *, {{ duckdeck._uniform('_key', seed, prefix ~ 'weighted sample') }} as _draw
        from {{ duckdeck._keyed({'id': id}, '_chances', input) }}
    )
    order by _draw / (1 - _draw) * (1 - _chance) / _chance, _id
    limit {{ size }}
)

select _input.*, {{ chance }}
from _input
left join _drawn on _drawn._id = _input.{{ duckdeck._quote(id) }}
where case when {{ duckdeck._sound_input('_input', input, id) }}
    and {{ duckdeck._sound_weight_column(input, '_input', weight) }}
    then {{ chance }} is not null end
    {%- endset %}

    {% do duckdeck._report_rows('had to be drawn with certainty, so the sample is not in proportion to weight; a smaller size mends that',
        chance ~ ' >= 1', [], select) %}
    {% do return(select) %}
{% endmacro %}
