{# The records that may give: they pass every rule, and lacked no value but those that were deduced.
   `keys` maps each column that is matched on to the name that hot_deck is to know it by. #}
{% macro _donor_pool(plan, screened, located, marked, donors, keys, has_outliers) -%}
    {%- set input = duckdeck._repair_input(plan) -%}
    {%- set columns = duckdeck._donor_columns(input, plan, keys) -%}
    {%- set may_give -%}
        {{ plan.passes }}
        {% if donors %} and {{ duckdeck._expression(donors) }} {% endif %}
        {% if has_outliers %} and not _duckdeck_has_outlier {% endif %}
    {%- endset -%}
    select {{ columns }}
    from {{ duckdeck._with_repair_key(input, screened) }} as _rows
    anti join
        (select {{ input.key }} as _duckdeck_key from {{ located }}) as _located using (
            _duckdeck_key
        )
    where {{ may_give }}
    union all
    select {{ columns }}
    from {{ marked }}
    where
        {{ may_give }}
        {%- for name in plan.names %}
            and not _duckdeck_gap_{{ loop.index0 }}
            and coalesce(_duckdeck_reason_{{ loop.index0 }}, 'missing') = 'missing'
        {%- endfor %}
{%- endmacro %}

{% macro _donor_columns(input, plan, keys) %}
    {% set columns = [] %}
    {% for name in input.id_columns + plan.names + keys | list %}
        {% do columns.append(duckdeck._quote(duckdeck._column(input, name).name)) %}
        {% do columns.append(duckdeck._code_column(input, name) or columns[-1]) %}
    {% endfor %}
    {% for name, copy in keys.items() if copy != name %}
        {% do columns.append(duckdeck._known_value(input, name) ~ " as " ~ copy) %}
    {% endfor %}
    {% do return(columns | unique(case_sensitive=true) | join(", ")) %}
{% endmacro %}

{% macro _mean_sizes(plan, amounts, pool) -%}
    {%- set input = duckdeck._repair_input(plan) -%}
    select
        {%- for value in duckdeck._known_doubles(input, amounts) %}
            {{ duckdeck._exact_sum("least(abs(" ~ value ~ "), 1e16) + 0 * " ~ value) }}
            / nullif(count({{ value }}), 0){{ "" if loop.last else "," }}
        {%- endfor %}
    from {{ pool }}
{%- endmacro %}

{# The sum of the amounts that a record has, over that of the same columns' means among donors. #}
{% macro _record_size(input, sizes) %}
    {% set own, usual = ["0e0"], ["0e0"] %}
    {% for name, mean in sizes.items() %}
        {% set value = duckdeck._known_doubles(input, [name])[0] %}
        {% do own.append("coalesce(abs(" ~ value ~ "), 0)") %}
        {% do usual.append("if(" ~ value ~ " is null, 0e0, " ~ mean ~ ")") %}
    {% endfor %}
    {% do return("(" ~ own | join(" + ") ~ ") / nullif(" ~ usual | join(" + ") ~ ", 0)") %}
{% endmacro %}

{% macro _sized_donors(plan, pool, sizes) -%}
    select *, {{ duckdeck._record_size(duckdeck._repair_input(plan), sizes) }} as _duckdeck_size
    from {{ pool }}
{%- endmacro %}

{# The records with a gap, each with what it can be matched on, and whether it has lost its cell. #}
{% macro _seekers(plan, marked, sizes, keys, cells, match_on) -%}
    {%- set input = duckdeck._repair_input(plan) -%}
    {%- set size = duckdeck._record_size(input, sizes) -%}
    select
        {{ duckdeck._donor_columns(input, plan, keys) }},
        {{ size }} as _duckdeck_size,
        case
            when {{ (["false"] + duckdeck._has_values(input, match_on)) | join(" or ") }}
            then 'given'
            when {{ size }} is not null
            then 'size'
            else 'nothing'
        end as _duckdeck_match,
        false
        {%- for name in plan.names %}
            {%- if name in cells %} or _duckdeck_gap_{{ loop.index0 }} {% endif %}
        {%- endfor %} as _duckdeck_lost
    from {{ marked }}
    where false {%- for name in plan.names %} or _duckdeck_gap_{{ loop.index0 }} {% endfor %}
{%- endmacro %}

{% macro _seekers_of(seekers, match, has_lost_cell) -%}
    select *
    from {{ seekers }}
    where
        _duckdeck_match = {{ duckdeck._literal(match) }}
        and {{ "" if has_lost_cell else "not" }} _duckdeck_lost
{%- endmacro %}
