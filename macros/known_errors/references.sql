{# Sums hold in any units, so a record that is wholly in the wrong ones shows only against a
   reference. This is 1 if column `n` is about `factor` times too large, -1 if too small, and null
   if it cannot be compared. #}
{% macro _units_against_reference(plan, n) -%}
    {%- set ratio = (
        "nullif("
        ~ plan.columns[n - 1].known
        ~ ", 0) / nullif(_reference_"
        ~ n
        ~ ", 0)"
    ) -%}
    case
        when abs({{ ratio }}) / {{ plan.factor }} between 0.3e0 and 1 / 0.3e0
        then 1
        when abs({{ ratio }}) * {{ plan.factor }} between 0.3e0 and 1 / 0.3e0
        then -1
        when {{ ratio }} is not null
        then 0
    end
{%- endmacro %}

{% macro _any_in_other_units(plan) -%}
    false
    {%- for column in plan.columns %}
        {%- if column.reference %}
            or {{ duckdeck._units_against_reference(plan, loop.index) }} != 0
        {% endif %}
    {%- endfor %}
{%- endmacro %}

{% macro _count_in_other_units(plan, rows) -%}
    select count(*) from {{ rows }} where {{ duckdeck._any_in_other_units(plan) }}
{%- endmacro %}

{# The rows in which all of the group that can be compared is out the same way, rescaled. An amount
   with no reference follows only if the group's sums hold, and so show it in the same units. #}
{% macro _rescaled_rows(plan, rows, group) -%}
    {%- set ways, unknown = [], [] -%}
    {%- for n in group.columns -%}
        {%- set column = plan.columns[n - 1] -%}
        {%- set way = duckdeck._units_against_reference(plan, n) if column.reference else "null" -%}
        {%- do ways.append(way) -%}
        {%- do unknown.append("coalesce(" ~ column.known ~ ", 0) != 0 and " ~ way ~ " is null") -%}
    {%- endfor -%}
    with
        _ways as (
            select *, least({{ ways | join(", ") }}, null) as _way
            from {{ rows }}
            where
                least({{ ways | join(", ") }}, null) = greatest({{ ways | join(", ") }}, null)
                and (
                    not ({{ unknown | join("\n            or ") }}) or true
                    {% for n in group.balances %} and {{ plan.balances[n - 1].check }} {% endfor %}
                )
        )

    select
        * exclude (_way) replace (
            {%- for n in group.columns %}
                {%- set column = plan.columns[n - 1] %}
                {%- set scaled = (
                    "case _way when 1 then "
                    ~ column.known
                    ~ " / "
                    ~ plan.factor
                    ~ " else "
                    ~ column.known
                    ~ " * "
                    ~ plan.factor
                    ~ " end"
                ) %}
                {%- set is_whole = duckdeck._kind_of_type(column.type) == "integer" %}
                case
                    when {{ column.known }} is null
                    then _x_{{ n }}
                    else
                        {{
                            duckdeck._fitted(
                                column, "round(" ~ scaled ~ ")" if is_whole else scaled
                            )
                        }}
                end as _x_{{ n }},
                {{ duckdeck._with_cause(n, column.known ~ " != 0", "'units'") }}
                {{ ("" if loop.last else ",") }}
            {%- endfor %}
        )
    from _ways
    where _way != 0
{%- endmacro %}

{# The rows of `trial` that break no rule, lose no value, and change nothing that must not. #}
{% macro _harmless_rows(plan, rows, trial) -%}
    with
        _compared as (
            select
                _before.*
                {%- for column in plan.columns %}
                    , _trial._x_{{ loop.index }} as _y_{{ loop.index }}
                {% endfor %}
            from {{ rows }} as _before
            inner join {{ trial }} as _trial on _trial._id = _before._id
        )

    select *
    from {{ trial }}
    where
        _id in (
            select _id
            from _compared
            where
                true
                {%- for column in plan.columns %}
                    {%- set n = loop.index %}
                    and (
                        _y_{{ n }} is not distinct from _x_{{ n }}
                        or abs(cast(_y_{{ n }} as double)) < 1e15
                        {%- if column.cost %} and isfinite(coalesce(_cost_{{ n }}, 1)) {% endif %}
                    )
                {%- endfor %}
                {%- for rule in plan.rules %}
                    and (
                        coalesce({{ rule.after }}, {{ rule.before }} is null)
                        or not {{ rule.before }}
                    )
                {%- endfor %}
        )
{%- endmacro %}
