{# The same rows, plus `is_sampled`: a systematic sample at `rate`, from a seeded start. #}
{% macro systematic_sample(
    relation=none, id=none, rate=none, strata=none, order_by=none, where=none, seed=none, prefix=none
) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% set macro = 'systematic_sample' %}
    {% do duckdeck._text_argument(macro, 'id', id, "a column's name") %}
    {% if rate is not string and not (duckdeck._is_finite_number(rate) and 0 <= rate <= 1) %}
        {% do duckdeck._refuse(macro, "rate must be a number from 0 to 1, or a column's name, not " ~ (rate | pprint) ~ '.') %}
    {% endif %}
    {% set strata = duckdeck._names_argument(macro, 'strata', strata) %}
    {% set order_by = duckdeck._names_argument(macro, 'order_by', order_by) %}
    {% set where = duckdeck._condition_argument(macro, 'where', where) %}
    {% set seed = duckdeck._seed(macro, seed) %}
    {% set input = duckdeck._read_input(macro, relation) %}
    {% for name in [id] + strata + order_by %}{% do duckdeck._column(input, name) %}{% endfor %}
    {% do duckdeck._require_numbers(input, 'rate', [rate] if rate is string else []) %}
    {% set prefix = duckdeck._prefix(input, prefix, ['is_sampled']) %}
    {% set flag = duckdeck._quote(prefix ~ 'is_sampled') %}
    {% do duckdeck._record_call(macro, {'id': id, 'rate': rate, 'strata': strata, 'order_by': order_by, 'where': where, 'seed': seed}) %}
    {% set columns = [duckdeck._quote(id) ~ ' as _id', (duckdeck._quote(rate) if rate is string else rate) ~ ' * 1e0 as _chance']
        + duckdeck._renamed(strata, '_stratum') + duckdeck._renamed(order_by, '_order') %}

    {% set select -%}
{{ duckdeck._opening(input) }},

_frame as (
    select {{ columns | join(', ') }}
    from _input
    {%- if where %}
    where {{ duckdeck._expression(where) }}
    {%- endif %}
),

{{ duckdeck._systematic_steps(
    {'id': id, 'seed': seed}, input, prefix ~ 'sample',
    duckdeck._numbered('_stratum', strata | length), duckdeck._numbered('_order', order_by | length)
) }}

select _input.*, coalesce({{ flag }}, false) as {{ flag }}
from _input
left join (select _id, _is_drawn as {{ flag }} from _drawn) as _sample on _sample._id = _input.{{ duckdeck._quote(id) }}
where {{ duckdeck._sound_input('_input', input, id) }}
    and {{ duckdeck._no_rows(macro, '_frame', '(_chance between 0 and 1) is not true',
        'row(s) have a rate that is null or not from 0 to 1. Mend them, or leave them out with where.') }}
    {%- endset %}
    {% do return(select) %}
{% endmacro %}

{# From _frame (_id, _chance, the strata and the order) to _drawn (_id, _chance, _is_drawn).

   The chances are laid end to end, in billionths, from a random start. A row is drawn if its
   stretch holds a whole number. Rows that sort alike are shuffled. #}
{% macro _systematic_steps(plan, input, purpose, strata, order) -%}
    {%- set stratum = 'partition by ' ~ (strata | join(', ')) if strata else '' -%}
_stretches as (
    select *, try_cast(round(_chance * 1000000000) as bigint) as _length, min(_key) over ({{ stratum }}) as _first_key
    from {{ duckdeck._keyed(plan, '_frame', input) }}
),

_drawn as (
    select _id, _chance, _end % 1000000000 < _length as _is_drawn
    from (
        select
            *,
            cast(floor({{ duckdeck._uniform('_first_key', plan.seed, purpose ~ ' start') }} * 1000000000) as bigint)
            + sum(_length) over (
                {{ stratum }}
                order by {{ (order + [duckdeck._draw('_key', plan.seed, purpose ~ ' order'), '_id']) | join(' nulls last, ') }}
                rows unbounded preceding
            ) as _end
        from _stretches
    )
)
{%- endmacro %}
