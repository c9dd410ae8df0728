{# A row for each value that was changed since track_changes: by which step, from what, to what, and
   from whom. #}
{% macro status_table(relation=none, id=none) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set input = duckdeck._identified(
        duckdeck._read_input("status_table", relation), id, false
    ) %}
    {% if input.columns and "duckdeck_changes" not in input.columns %}
        {% do duckdeck._refuse(
            input.macro,
            "the relation has no column duckdeck_changes. "
            "Call track_changes before the first step, and keep that column.",
        ) %}
    {% endif %}
    {% do duckdeck._refuse_output_names(
        input.macro,
        input.id_columns,
        ["column", "step", "method", "old_value", "new_value", "donor_id"],
    ) %}
    {% do return(
        duckdeck._finish(
            {"input": input}, duckdeck._entry_step(input), duckdeck._status_rows(input)
        )
    ) %}
{% endmacro %}

{% macro _entry_step(input) -%}
    _entries as (
        select
            {{ duckdeck._renamed(input.id_columns, "_id") | join(", ") }},
            unnest(string_split(replace(duckdeck_changes, ';', ''), '|')) as _entry
        from _input
    )
{%- endmacro %}

{% macro _status_rows(input) -%}
    {%- set texts = [] -%}
    {%- for place in range(2, 7) -%}
        {%- do texts.append(
            duckdeck._unescaped(
                "nullif(split_part(_entry, ',', " ~ place ~ "), '%')", ",;|"
            )
        ) -%}
    {%- endfor -%}
    select
        {%- for name in duckdeck._quote_all(input.id_columns) %}
            _id_{{ loop.index }} as {{ name }},
        {%- endfor %}
        {{ texts[0] }} as "column",
        cast(split_part(_entry, ',', 1) as integer) as step,
        {{ texts[1] }} as method,
        {{ texts[2] }} as old_value,
        {{ texts[3] }} as new_value,
        {{ texts[4] }} as donor_id
    from _entries
    where contains(_entry, ',')
    -- no rows: this runs the checks, even if nothing was changed
    union all
    select {{ (["null"] * (input.id_columns | length + 6)) | join(", ") }}
    where
        not (
            {{ duckdeck._sound_input("_input", input, input.id) }}
            and {{ duckdeck._sound_notes(input) }}
        )
{%- endmacro %}
