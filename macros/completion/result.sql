{# The caller's rows, once for each replicate. `columns` are the filled ones, as _noted takes them.
   One with a `flag` gets a further column of that name, which is true where it was filled. #}
{% macro _completion_result(relation, id, state, columns, is_replicated) -%}
    {%- set input = duckdeck._read_input("complete", relation) -%}
    {%- set values = {} -%}
    {%- for each in columns -%}
        {%- do values.update({each.column: "coalesce(" ~ each.old ~ ", " ~ each.new ~ ")"}) -%}
    {%- endfor -%}
    {%- set listed = duckdeck._completion_list(input, "imputed_columns", columns) -%}
    {%- do values.update(imputed_columns=listed) -%}
    {%- if "duckdeck_changes" in input.columns -%}
        {%- set notes = duckdeck._noted("given.duckdeck_changes", "complete", columns) -%}
        {%- do values.update(duckdeck_changes=notes) -%}
    {%- endif -%}
    select
        {{ duckdeck._completion_columns(input, values, []) }}
        {%- if is_replicated %}, taker._replicate as replicate{% endif %}
        {%- for each in columns if each.flag %}, {{ each.is_set }} as {{ each.flag }}{% endfor %}
    from {{ relation }} as given
    inner join
        {{ state }} as taker on taker._receives
        {%- for name in duckdeck._quote_all(id) %}
            and taker._id_{{ loop.index }} = given.{{ name }}
        {%- endfor %}
{%- endmacro %}

{# The adjusted rows, less the `working` columns. `moves` and `failures` each have a name, as their
   `column`, and SQL for whether it `is_set`. #}
{% macro _completion_edited(relation, moves, failures, working) -%}
    {%- set input = duckdeck._read_input("complete", relation) -%}
    {%- set values = {
        "adjusted_columns": duckdeck._completion_list(input, "adjusted_columns", moves),
        "failed_edits": duckdeck._completion_list(input, none, failures),
    } -%}
    select {{ duckdeck._completion_columns(input, values, working) }}
    from {{ relation }} as given
{%- endmacro %}

{# The names that are set, after those in the input's column `earlier`. Null if there are none. #}
{% macro _completion_list(input, earlier, named) -%}
    nullif(
        concat_ws(
            ',',
            cast({{ "given." ~ earlier if earlier in input.columns else "null" }} as varchar)
            {%- for each in named %}
                , case when {{ each.is_set }} then {{ duckdeck._literal(each.column) }} end
            {%- endfor %}
        ),
        ''
    )
{%- endmacro %}

{# The input's columns in their order, with `values` in place of their own; then the new ones. #}
{% macro _completion_columns(input, values, left_out) %}
    {% set selected = {} %}
    {% for key, column in input.columns.items() if key not in left_out %}
        {% do selected.update({key: (column.name, "given." ~ duckdeck._quote(column.name))}) %}
    {% endfor %}
    {% for name, value in values.items() %}
        {% do selected.update({name | lower: (selected.get(name | lower, [name])[0], value)}) %}
    {% endfor %}
    {% for name, value in selected.values() %}
        {{ value }} as {{ duckdeck._quote(name) }}{{ "" if loop.last else "," }}
    {% endfor %}
{% endmacro %}

{# For each condition, the most of the caller's rows that meet it in any replicate. #}
{% macro _completion_faults(state, conditions) -%}
    select
        {% for _ in conditions %}
            max(_count_{{ loop.index }}) as _most_{{ loop.index }},
        {% endfor %}
    from
        (
            select
                {%- for condition in conditions %}
                    count(*) filter (where {{ condition }}) as _count_{{ loop.index }},
                {%- endfor %}
            from {{ state }}
            where _receives
            group by _replicate
        )
{%- endmacro %}
