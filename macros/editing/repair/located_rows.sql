{# The records that locating solved, with each located value null and its reason beside it. #}
{% macro _blanked_rows(plan, screened, located) -%}
    {%- set input = duckdeck._repair_input(plan) -%}
    select
        _rows.* exclude (
            _duckdeck_key{{ ", duckdeck_changes" if duckdeck._is_tracked(input) }}
        ) replace (
            {%- for name in duckdeck._quote_all(plan.names) %}
                case
                    when _duckdeck_reason_{{ loop.index0 }} is null then _rows.{{ name }}
                end as {{ name }}{{ "" if loop.last else "," }}
            {%- endfor %}
        )
        {%- for name in plan.names %}, _duckdeck_reason_{{ loop.index0 }}{% endfor %}
    from {{ duckdeck._with_repair_key(input, screened) }} as _rows
    inner join
        (
            select
                {%- for name in plan.names %}
                    max(
                        case when "column" = {{ duckdeck._literal(name) }} then reason end
                    ) as _duckdeck_reason_{{ loop.index0 }},
                {%- endfor %}
                _duckdeck_key,
                count(*) - count("column") as _duckdeck_unsolved
            from {{ duckdeck._with_repair_key(input, located) }}
            group by _duckdeck_key
        ) as _located
        on _located._duckdeck_key = _rows._duckdeck_key
    where _duckdeck_unsolved = 0
{%- endmacro %}

{# A gap is a located value that deduction left null. #}
{% macro _with_gap_flags(plan, deduced) -%}
    {%- set input = duckdeck._repair_input(plan) -%}
    select
        *,
        {%- for name in duckdeck._quote_all(plan.names) %}
            _duckdeck_reason_{{ loop.index0 }} is not null
            and {{ name }} is null as _duckdeck_gap_{{ loop.index0 }},
        {%- endfor %}
        case when false then {{ input.key }} end as _duckdeck_donor
    from {{ deduced }}
{%- endmacro %}

{% macro _gap_counts(plan, relation) -%}
    select
        {%- for name in duckdeck._quote_all(plan.names) %}
            count(*) filter (
                where _duckdeck_gap_{{ loop.index0 }} and {{ name }} is null
            ){{ "" if loop.last else "," }}
        {%- endfor %}
    from {{ relation }}
{%- endmacro %}

{# The records that have all their values and pass, and how each located value was found. #}
{% macro _mended_rows(plan, adjusted, moved, passes) -%}
    select
        {%- for name in duckdeck._quote_all(plan.names) %}
            {%- set n = loop.index0 %}
            {{ name }} as _value_{{ n }},
            replace(_duckdeck_reason_{{ n }}, 'forced', 'outlier') as _why_{{ n }},
            case
                when _duckdeck_gap_{{ n }} and _duckdeck_donor is null
                then 'from_medians'
                when _duckdeck_gap_{{ n }}
                then if({{ moved[n] }}, 'adjusted', 'imputed')
                when _duckdeck_reason_{{ n }} is not null
                then 'deduced'
            end as _how_{{ n }},
        {%- endfor %}
        {{ duckdeck._repair_input(plan).key }} as _duckdeck_key,
        _duckdeck_donor
    from {{ adjusted }}
    where
        {{ passes }}
        {%- for name in duckdeck._quote_all(plan.names) %}
            and ({{ name }} is not null or not _duckdeck_gap_{{ loop.index0 }})
        {%- endfor %}
{%- endmacro %}
