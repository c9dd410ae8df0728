{# For each check, the records that fail it, and those in which a null leaves it undecided. #}
{% macro _rule_counts(relation, checks) -%}
    select
        {%- for check in checks %}
            count(case when not _holds_{{ loop.index }} then 1 end),
            count(*) - count(_holds_{{ loop.index }}){{ "" if loop.last else "," }}
        {%- endfor %}
    from
        (
            select
                {%- for check in checks %}
                    {{ check }} as _holds_{{ loop.index }}{{ "" if loop.last else "," }}
                {%- endfor %}
            from {{ relation }}
        )
{%- endmacro %}
