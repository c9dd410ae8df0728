{# Each method turns _tested into _measured: a signed _distance, and its unit, _spread. #}
{% macro _outlier_steps(plan) -%}
    {%- set input, previous, count = plan.input, plan.previous, plan.columns | length -%}
    {%- set weight = (
        duckdeck._known_doubles(input, [plan.weight])[0] ~ " * " if plan.weight else ""
    ) -%}
    {%- set bases = duckdeck._pick(duckdeck._known_doubles(previous or input, plan.ratio_to)) -%}
    {%- if previous %}
        {{ duckdeck._input_step(previous.step, previous) }},

        _bases as (
            select {{ duckdeck._quote(plan.id) }} as _id, _item, {{ bases }} as _base
            from _previous
            cross join {{ duckdeck._items(count) }}
        ),
    {% endif %}
    _amounts as (
        select
            {{ duckdeck._quote(plan.id) }} as _id,
            _item,
            {%- for column in duckdeck._renamed(plan.by, "_by") %} {{ column }}, {% endfor %}
            {%- if plan.ratio_to and not previous %} {{ bases }} as _base, {% endif %}
            {{ weight }}{{ duckdeck._pick(duckdeck._known_doubles(input, plan.columns)) }}
            as _amount
        from _input
        cross join {{ duckdeck._items(count) }}
        where {{ duckdeck._expression(plan.where or "true") }}
    ),

    _tested as (
        select
            _amounts.*,
            {%- if previous %} _base, {% endif %}
            _amount{{ " / _base" if plan.ratio_to else "" }} as _x,
            count(*) over (partition by _amounts.{{ plan.group }}) as _n
        from _amounts
        {%- if previous %}
            inner join _bases on {{ duckdeck._same("_amounts", "_bases", ["_id", "_item"]) }}
        {% endif %}
        where
            {%- if plan.ratio_to %} _amount > 0 and _base > 0
            {%- elif plan.skip_zeros %} _amount != 0
            {%- else %} _amount is not null
            {%- endif %}
    ),

    {{ duckdeck._hb_steps(plan) if plan.method == "hb" else duckdeck._sigma_gap_steps(plan) }},

    {{ duckdeck._outlier_verdicts(plan) }}
{%- endmacro %}
