{# Hidiroglou and Berthelot: the distance from the median, against that side's quartile. #}
{% macro _hb_steps(plan) -%}
    {%- if plan.ratio_to %}
        {{ duckdeck._type_6_step("_ratios", "_tested", "_x", {"_usual": 50}, plan.group) }},

        -- a halving counts as much as a doubling, and the exponent lets a large record count more
        _effects as (
            select
                _id,
                {{ plan.group }},
                _n,
                case when _x < _usual then 1 - _usual / _x else _x / _usual - 1 end
                {%- if plan.exponent %}
                    * pow(greatest(_amount, _base), {{ duckdeck._double(plan.exponent) }})
                {%- endif %} as _effect
            from _ratios
        ),
    {% endif %}
    {%- set source, value = ("_effects", "_effect") if plan.ratio_to else ("_tested", "_x") %}
    {{
        duckdeck._type_6_step(
            "_quartiles", source, value, {"_q1": 25, "_q2": 50, "_q3": 75}, plan.group
        )
    }},

    _measured as (
        select
            _id,
            _item,
            _n,
            {{ value }} - _q2 as _distance,
            greatest(
                case when {{ value }} < _q2 then _q2 - _q1 else _q3 - _q2 end,
                abs({{ duckdeck._double(plan.min_spread) }} * _q2)
            ) as _spread
        from _quartiles
    )
{%- endmacro %}

{# The widest gap between neighbours that lies between the starting point and the value. #}
{% macro _sigma_gap_steps(plan) -%}
    {%- set group = plan.group -%}
    {%- set centiles = {
        "_left": 100 - plan.start_centile,
        "_q2": 50,
        "_right": plan.start_centile,
    } -%}
    {{ duckdeck._type_6_step("_starts", "_tested", "_x", centiles, group) }},

    {% if plan.sigma == "mad" %}
        {{ duckdeck._type_6_step("_deviations", "_starts", "abs(_x - _q2)", {"_mad": 50}, group) }},
        _sigmas as (select *, 1.4826e0 * _mad as _spread from _deviations),
    {% else %}
        {#- About the median the sums stay small, so their difference keeps its digits. #}
        _moments as (
            select
                {{ group }},
                {{ duckdeck._wide_sum("_x - _q2") }} as _sum,
                {{ duckdeck._wide_sum("(_x - _q2) * (_x - _q2)") }} as _squares
            from _starts
            group by {{ group }}
        ),

        _sigmas as (
            select
                _starts.*,
                sqrt(greatest(_squares - _sum * _sum / _n, 0) / greatest(_n - 1, 1)) as _spread
            from _starts
            inner join
                _moments on {{ duckdeck._same("_starts", "_moments", group.split(", "), true) }}
        ),
    {% endif %}
    _gaps as (
        select
            *,
            _x - lag(_x) over (partition by {{ group }} order by _x) as _below,
            lead(_x) over (partition by {{ group }} order by _x) - _x as _above
        from _sigmas
    ),

    _measured as (
        select
            _id,
            _item,
            _n,
            case
                {%- if plan.side != "left" %}
                    when _x > _right
                    then
                        max(case when _x > _right then _below end) over (
                            partition by {{ group }} order by _x
                        )
                {%- endif %}
                {%- if plan.side != "right" %}
                    when _x < _left
                    then
                        - max(case when _x < _left then _above end) over (
                            partition by {{ group }} order by _x desc
                        )
                {%- endif %}
                else 0
            end as _distance,
            _spread
        from _gaps
    )
{%- endmacro %}
