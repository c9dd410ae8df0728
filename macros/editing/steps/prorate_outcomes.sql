{# Writes _judged: each form in whole units, and whether it can be prorated. #}
{% macro _judging_steps(plan) -%}
    {%- set input, parts, decimals = plan.input, plan.parts, plan.decimals -%}
    {%- set names = duckdeck._numbered("_part", parts | length) -%}
    {%- set unit = 10 ** (9 - decimals) -%}
    {%- set are_rounded, kept_amounts = [], [] -%}
    _forms as (
        select
            {{ duckdeck._quote(plan.id) }} as _id,
            {%- for part in parts %}
                {%- set is_kept = plan.terms[part | lower].kept %}
                {%- set amount = duckdeck._in_units(input, part, decimals, 9) %}
                {%- if is_kept %}
                    -- a part that is kept counts as zero, and comes off the total
                    {{ is_kept }} as _keeps_{{ loop.index }},
                    case
                        when {{ is_kept }} then 0 else {{ amount }}
                    end as {{ names[loop.index0] }},
                    {%- do kept_amounts.append(
                        "case when " ~ is_kept ~ " then " ~ amount ~ " else 0 end"
                    ) %}
                    {%- do are_rounded.append(
                        "("
                        ~ is_kept
                        ~ " or "
                        ~ duckdeck._is_rounded(input, part, decimals)
                        ~ ")"
                    ) %}
                {%- else %}
                    {{ amount }} as {{ names[loop.index0] }},
                    {%- do are_rounded.append(duckdeck._is_rounded(input, part, decimals)) %}
                {%- endif %}
            {%- endfor %}
            {%- if kept_amounts %}
                {{ duckdeck._in_units(input, plan.total, decimals, 9) }}
                - {{ kept_amounts | join(" - ") }} as _left,
                _left {{ "//" }} {{ unit }} as _total,
                _left % {{ unit }} = 0 as _total_is_rounded,
            {%- else %}
                {{ duckdeck._in_units(input, plan.total, decimals, decimals) }} as _total,
                {{ duckdeck._is_rounded(input, plan.total, decimals) }} as _total_is_rounded,
            {%- endif %}
            {{ are_rounded | unique | join("\n            and ") }} as _parts_are_rounded
        from {{ plan.source }}
        {%- if plan.where %} where {{ duckdeck._expression(plan.where) }} {%- endif %}
    ),

    _judged as materialized(
        select
            *,
            case
                when _sum is null or _total is null
                then 'failed_null'
                when not _total_is_rounded
                then 'failed_decimals'
                when _parts_are_rounded and _sum = _total * {{ unit }}
                then 'unchanged' {%- if plan.is_uneven %} {{ duckdeck._uneven_failures(plan) }}
                {%- else %}
                    when _sum = 0 and _total != 0
                    then 'failed_zero_sum'
                    when sign(_sum) * sign(_total) < 0
                    then 'failed_sign'
                {%- endif %}
                else 'prorated'
            end as _status
        from
            (
                select
                    *,
                    {{ names | join(" + ") }} as _sum
                    {%- if plan.is_uneven %}, {{ duckdeck._uneven_changes(plan) }} {%- endif %}
                from _forms
            )
    )
{%- endmacro %}
