{# The relation with the corrections in `rows`, each named in known_errors and noted. #}
{% macro _corrected_rows(relation, id, plan, rows, prefix) -%}
    {%- set input = duckdeck._known_errors_input(relation, id) -%}
    {%- set listed = (
        duckdeck._prefix(input, prefix, ["known_errors"], may_number=true)
        ~ "known_errors"
    ) -%}
    {%- set replaced, errors, changes = [], ["null"], [] -%}
    {%- for column in plan.columns -%}
        {%- set name, cause = duckdeck._quote(column.name), "_fixes._cause_" ~ loop.index -%}
        {%- set old, new = "_input." ~ name, "_fixes._x_" ~ loop.index -%}
        {%- set is_set = old ~ " != " ~ new -%}
        {%- do replaced.append("coalesce(" ~ new ~ ", " ~ old ~ ") as " ~ name) -%}
        {%- do errors.append(
            "case when "
            ~ is_set
            ~ " then "
            ~ duckdeck._literal(column.name ~ ": ")
            ~ " || "
            ~ cause
            ~ " end"
        ) -%}
        {%- do changes.append(
            dict(
                column=column.name,
                is_set=is_set,
                old=old,
                new=new,
                donor="null",
                detail=cause,
            )
        ) -%}
    {%- endfor -%}
    {%- if duckdeck._is_tracked(input) -%}
        {%- do replaced.append(
            duckdeck._noted("_input.duckdeck_changes", input.macro, changes)
            ~ " as duckdeck_changes"
        ) -%}
    {%- endif -%}
    {{ duckdeck._opening(input) }}

    select
        _input.*
        {%- if input.returns_working_id %} exclude ({{ input.id }}) {% endif %}
        {%- if replaced %} replace ({{ replaced | join(",\n        ") }}) {% endif %},
        nullif(
            concat_ws(', ', {{ errors | join(",\n        ") }}), ''
        ) as {{ duckdeck._quote(listed) }}
    from _input
    left join {{ rows }} as _fixes on _fixes._id = _input.{{ duckdeck._quote(input.id) }}
    where
        {{
            duckdeck._sound_input(
                "_input", input, input.id, plan.columns | map(attribute="name") | list
            )
        }}
{%- endmacro %}
