{# The source's columns, in lower case, that the macro returns in a type that they can be compared
   with. #}
{% macro _comparable_columns(imputer) %}
    {% set keys = [] %}
    {% for key, column in imputer.input.columns.items()
        if key != imputer.id | lower
        and key in imputer.result.columns
        and column.kind != 'other' %}
        {% set after = imputer.result.columns[key] %}
        {% if after.type == column.type or (
            duckdeck._is_number(after) and duckdeck._is_number(column)
        ) %}
            {% do keys.append(key) %}
        {% endif %}
    {% endfor %}
    {% do return(keys) %}
{% endmacro %}

{# How a gap is marked, column by column: by the one value that the macro replaces there, such as
   null, or by codes that lie outside the respondents' values; or by a flag, which is such a code
   that three or more recipients all have. #}
{% macro _marker_step(columns) -%}
    _markers as materialized(
        select
            _recipients
            {%- for n in range(1, columns | length + 1) %}
                ,
                case
                    when _changes_{{ n }} > 0 then _least_new_{{ n }} else _least_{{ n }}
                end as _marker_{{ n }},
                case
                    when _changes_{{ n }} > 0
                    then
                        _least_new_{{ n }} is not distinct from _most_new_{{ n }}
                        or _most_new_{{ n }} < _low_{{ n }}
                        or _least_new_{{ n }} > _high_{{ n }}
                    else
                        _is_shared_{{ n }}
                        and (_least_{{ n }} between _low_{{ n }} and _high_{{ n }}) is not true
                end as _is_marked_{{ n }}
            {%- endfor %}
        from
            (
                select
                    count(*) filter (where _is_imputed) as _recipients
                    {%- for n in range(1, columns | length + 1) %}
                        ,
                        count(*) filter (where _is_new_{{ n }}) as _changes_{{ n }},
                        min(_old_{{ n }}) filter (where _is_new_{{ n }}) as _least_new_{{ n }},
                        max(_old_{{ n }}) filter (where _is_new_{{ n }}) as _most_new_{{ n }},
                        min(_old_{{ n }}) filter (where _is_imputed) as _least_{{ n }},
                        min(_old_{{ n }}) filter (where _is_respondent) as _low_{{ n }},
                        max(_old_{{ n }}) filter (where _is_respondent) as _high_{{ n }},
                        count(_old_{{ n }}) filter (where _is_imputed) = _recipients
                        and _recipients >= 3
                        and _least_{{ n }}
                        = max(_old_{{ n }}) filter (where _is_imputed) as _is_shared_{{ n }}
                    {%- endfor %}
                from _compared
            )
    )
{%- endmacro %}
