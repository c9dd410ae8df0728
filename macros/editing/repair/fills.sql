{# `parts` are hot_deck's rows, for each kind of seeker. #}
{% macro _with_donors_values(plan, marked, parts, gaps) -%}
    {%- set input = duckdeck._repair_input(plan) -%}
    select
        _rows.* exclude (_duckdeck_key) replace (
            {%- for name in gaps %}
                {%- set column = duckdeck._quote(name) %}
                case
                    when _duckdeck_gap_{{ plan.names.index(name) }}
                    then _found.{{ column }}
                    else _rows.{{ column }}
                end as {{ column }},
            {%- endfor %}
            _found._duckdeck_found_donor_id as _duckdeck_donor
        )
    from {{ duckdeck._with_repair_key(input, marked) }} as _rows
    left join
        (
            {%- for part in parts %}
                select
                    {{ duckdeck._quote_all(gaps) | join(", ") }},
                    {{ input.key }} as _duckdeck_key,
                    _duckdeck_found_donor_id
                from {{ part }}
                {%- if not loop.last %}
                    union all
                {%- endif %}
            {%- endfor %}
        ) as _found
        on _found._duckdeck_key = _rows._duckdeck_key
{%- endmacro %}

{# The columns `gaps` of every record, with null for each value that is a gap or a kept code. #}
{% macro _trusted_values(plan, screened, marked, gaps) -%}
    {%- set input, values = duckdeck._repair_input(plan), [] -%}
    {%- for name in gaps -%}
        {%- do values.append(
            duckdeck._known_value(input, name) ~ " as " ~ duckdeck._quote(name)
        ) -%}
    {%- endfor -%}
    select {{ values | join(", ") }}
    from {{ duckdeck._with_repair_key(input, screened) }} as _rows
    anti join
        (select {{ input.key }} as _duckdeck_key from {{ marked }}) as _marked using (_duckdeck_key)
    union all
    select {{ values | join(", ") }}
    from {{ marked }}
{%- endmacro %}

{% macro _medians_of(relation, names) -%}
    select
        {%- for name in duckdeck._quote_all(names) %}
            median(cast({{ name }} as double)){{ "" if loop.last else "," }}
        {%- endfor %}
    from {{ relation }}
{%- endmacro %}

{% macro _with_starts(plan, donated, starts) -%}
    {%- set input = duckdeck._repair_input(plan) -%}
    select
        * replace (
            {%- for name, start in starts.items() %}
                {%- set column = duckdeck._quote(name) %}
                case
                    when _duckdeck_gap_{{ plan.names.index(name) }} and {{ column }} is null
                    then {{ duckdeck._as_type_of(input, name, start) }}
                    else {{ column }}
                end as {{ column }}{{ "" if loop.last else "," }}
            {%- endfor %}
        )
    from {{ donated }}
{%- endmacro %}
