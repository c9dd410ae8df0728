{# From _source to _data: the imputation as the analyst's own call gives it, with each row's
   roles. #}
{% macro _first_imputation_steps(imputer) -%}
    {% if imputer.is_own -%} _data as materialized({{ imputer.sql }})
    {%- else %}

        _marked as not materialized(
            select
                *,
                {{ duckdeck._gives(imputer) }} as _duckdeck_gives
                {%- for test in imputer.gaps.lacks %}
                    , {{ test }} as _duckdeck_lacks_{{ loop.index }}
                {%- endfor %}
            from _source
        ),

        _data as materialized(
            {{
                duckdeck._quietly(
                    imputer.run, duckdeck._step_input(imputer.input, "_marked", []), imputer.setup
                )
            }}
        )
    {%- endif %}
{%- endmacro %}

{# A step of the caller's query as an input that has the source's columns, and some more. #}
{% macro _step_input(input, step, added) %}
    {% set columns = dict(input.columns) %}
    {% for name in added if columns %}
        {% do columns.update({name: {"name": name, "type": "BIGINT", "kind": "integer"}}) %}
    {% endfor %}
    {% do return(
        dict(
            input,
            select="select * from " ~ step,
            is_select=false,
            columns=columns,
            is_read=true,
        )
    ) %}
{% endmacro %}

{# SQL over the source's columns: whether a row may give. #}
{% macro _gives(imputer) %}
    {% set input, how = imputer.input, imputer.description %}
    {% set gives = [duckdeck._expression(how.donors or "true")] + (
        [duckdeck._expression(how.recipients) ~ " is not true"]
        if how.replaces_observed
        else []
    ) %}
    {% do gives.extend(
        duckdeck._has_values(
            input, ([] if imputer.is_pooled else how.impute) + how.match_on
        )
    ) %}
    {% for name, test in [
        (how.scale_by, ' is not null' if imputer.is_pooled else ' != 0'),
        (how.weight, ' > 0'),
    ]
        if name %}
        {% do gives.append(duckdeck._known_value(input, name) ~ test) %}
    {% endfor %}
    {% do return("(" ~ (gives | unique | join(" and ")) ~ ") is true") %}
{% endmacro %}

{# Every row came back once, and none of those that needed one of `names` went without. #}
{% macro _sound_imputation(imputer, before, after, names) -%}
    {%- set lacking = [] %}
    {%- for name in imputer.impute if not imputer.is_own %}
        {%- if name | lower in names | map("lower") | list %}
            {% do lacking.append("_duckdeck_lacks_" ~ loop.index) %}
        {% endif %}
    {%- endfor %}
    {%- set needed = (
        "true"
        if imputer.is_own
        else (
            "false"
            if imputer.is_pooled and imputer.gaps.recipients is none
            else lacking | join(" or ") or "false"
        )
    ) -%}
    {{
        duckdeck._no_rows(
            imputer.macro,
            after,
            imputer.status ~ " = 'no_donor' and (" ~ needed ~ ")",
            "row(s) found no donor. Add a level to collapse.",
        )
    }}
    {%- if imputer.is_own %}
        and
        {{ duckdeck._sound_input(after, dict(imputer.input, argument="imputed rows"), imputer.id) }}
        and {{
            duckdeck._no_rows(
                imputer.macro,
                "(select (select count(*) from "
                ~ before
                ~ ") - (select count(*) from "
                ~ after
                ~ ") as _lost)",
                "_lost != 0",
                "row(s) were lost or added by your macro. It must return every row once.",
                count="max(abs(_lost))",
            )
        }}
    {%- endif %}
{%- endmacro %}
