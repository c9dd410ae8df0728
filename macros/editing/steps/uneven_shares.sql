{# Prorating in which the parts have different factors: by weights, or by scaling.

   The gap is shared in proportion to each part's _pull. Exact fractions would overflow, so the
   changes are doubles, cut to a millionth of a unit so that equal remainders still tie. #}
{% macro _uneven_changes(plan) -%}
    {%- set pulls = duckdeck._numbered("_pull", plan.parts | length) -%}
    {%- set unit = 10 ** (9 - plan.decimals) -%}
    {%- for part in plan.parts %}
        cast({{ "abs" if plan.method == "scaling" else "" }} (_part_{{ loop.index }}) as double)
        / {{ duckdeck._double(plan.terms[part | lower].weight) }} as _pull_{{ loop.index }},
    {%- endfor %}
    {{ pulls | join(" + ") }} as _net_pull,
    abs({{ pulls | join(") + abs(") }}) as _gross_pull,
    cast(_total * {{ unit }} - _sum as double) as _gap,
    case
        when abs(_net_pull) > 1e-12 * _gross_pull then _gap / _net_pull when _gap = 0 then 0
    end as _rate
{%- endmacro %}

{% macro _uneven_failures(plan) -%}
    when _rate is null
    then 'failed_zero_sum'
    {%- for part in plan.parts %}
        {%- if not plan.terms[part | lower].may_flip %}
            when
                _rate * _pull_{{ loop.index }} / cast(nullif(_part_{{ loop.index }}, 0) as double)
                < -1 - 1e-15
            then 'failed_sign'
        {%- endif %}
    {%- endfor %}
    -- past this, the errors of the doubles could add up to a whole unit
    when
        abs(_rate) * _gross_pull * {{ plan.parts | length }}
        > {{ duckdeck._double(10 ** (24 - plan.decimals)) }}
    then 'failed_size'
{%- endmacro %}

{% macro _uneven_share(plan) -%}
    {%- set unit = 10 ** (9 - plan.decimals) -%}
    _direction * (
        _part * 1000000
        + {{ unit }}
        * cast(
            cast(
                _rate * case
                    _position
                    {%- for part in plan.parts %}
                        when {{ loop.index }} then _pull_{{ loop.index }}
                    {% endfor %}
                end
                / {{ duckdeck._double(unit / 1000000) }} as decimal(38, 0)
            ) as hugeint
        )
    ) as _numerator,
    cast({{ unit * 1000000 }} as hugeint) as _denominator
{%- endmacro %}
