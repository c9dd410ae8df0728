{# The pairs (_id, _donor_id), each with whether it _passes the edits that read one of its gaps. #}
{% macro _tried_pairs(plan, pairs) -%}
    {%- set key = duckdeck._quote(plan.id) -%}
    {%- set kept = ["_id", "_donor_id"] + ([] if pairs == "_dealt" else ["_distance", "_luck"]) -%}
    select
        {%- for name in kept %} _duckdeck_pair{{ name }} as {{ name }}, {% endfor %}
        not (
            false
            {%- for edit in plan.edits if edit.gaps %}
                or ({{ edit.gaps | join(" or ") }}) and {{ edit.fails }}
            {%- endfor %}
        ) as _passes
    from
        (
            select
                {%- for name in kept %} _pairs.{{ name }} as _duckdeck_pair{{ name }}, {% endfor %}
                recipient.* replace (
                    {%- for rule in plan.rules %}
                        {{ duckdeck._as_type_of(plan.input, rule.name, rule.sql) }}
                        as {{ duckdeck._quote(rule.name) }}{{ "" if loop.last else "," }}
                    {%- endfor %}
                )
            from {{ pairs }} as _pairs
            inner join
                (
                    select
                        *
                        {%- for lacks in plan.gaps.lacks %}
                            , {{ lacks }} as _duckdeck_lacks_{{ loop.index }}
                        {%- endfor %}
                    from _input
                    where {{ duckdeck._expression(plan.recipients) }}
                ) as recipient
                on recipient.{{ key }} = _pairs._id
            inner join _donor_input as donor on donor.{{ key }} = _pairs._donor_id
        )
{%- endmacro %}

{# The rows of a select, with the status fails_edits where the filled values do. #}
{% macro _judged_rows(plan, rows) -%}
    select
        * replace (
            case
                when {{ plan.status }} = 'imputed' and {{ duckdeck._fails_an_edit(plan) }}
                then 'fails_edits'
                else {{ plan.status }}
            end as {{ plan.status }}
        )
    from ({{ rows }})
{%- endmacro %}
