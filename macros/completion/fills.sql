{# What a step writes into the state. `step.sets` has SQL over `taker` and `donor` for each of the
   state's columns that changes, in the rows that `step.clears`. One with no donor gets nulls,
   unless the step `refines` an earlier draw. #}
{% macro _completion_fills(state, step, scored, seed) -%}
    with
        _scored as (
            {%- if step.unit == "_home" %}
                -- a household gives and takes as one, on its members' mean prediction
                select
                    min(_slot) as _slot,
                    _unit,
                    _part,
                    ceil(sum(_weight) / count(*)) as _weight,
                    _is_donor,
                    floor(sum(_score) / count(*)) as _score
                from ({{ scored }})
                group by _unit, _part, _is_donor
            {%- else %}{{ scored }}
            {%- endif %}
        ),

        {{ duckdeck._completion_neighbours(step, seed) }}
        {%- if step.passes %}
            , {{ duckdeck._completion_second_tries(state, step, seed) }}
        {% endif %}

    select
        {%- for name, value in step.sets.items() %} {{ value }} as {{ name }}, {% endfor %}
        taker._slot
    from
        (select * from {{ state }} where {{ step.clears }}) as taker
        {{ "inner" if step.refines else "left" }}
    join {{ "_passed" if step.passes else "_drawn" }} as _matches on _unit = taker.{{ step.unit }}
    left join {{ state }} as donor on donor._slot = _matches._slot
{%- endmacro %}

{# The caller's rows, once for each replicate. Each of `columns` has its `name`, and SQL for its
   `old` and `new` value, its `donor` and its `method`; and perhaps a condition that it `counts_if`. #}
{% macro _completion_result(relation, id, state, columns, is_replicated) -%}
    {%- set input = duckdeck._read_input("complete", relation) -%}
    {%- set listed = input.columns.get("imputed_columns") -%}
    {%- set names, added = [], [] -%}
    {%- set values = {} -%}
    {%- for column in columns -%}
        {%- set tests = [column.old ~ " is null", column.new ~ " is not null"] -%}
        {%- do column.update(
            is_set=(tests + [column.get("counts_if", "true")]) | join(" and ")
        ) -%}
        {%- do values.update(
            {column.name | lower: "coalesce(" ~ column.old ~ ", " ~ column.new ~ ")"}
        ) -%}
        {%- do added.append(column.name) if column.name | lower not in input.columns -%}
        {%- do names.append(
            "case when "
            ~ column.is_set
            ~ " then "
            ~ duckdeck._literal(column.name)
            ~ " end"
        ) -%}
    {%- endfor -%}
    {%- set earlier = ["cast(given.imputed_columns as varchar)"] if listed else [] -%}
    {%- do values.update(
        imputed_columns="nullif(concat_ws(',', "
        ~ (earlier + names + ["''" if not names else "null"])
        | join(", ") ~ "), '')"
    ) -%}
    {%- if "duckdeck_changes" in input.columns -%}
        {%- do values.update(duckdeck_changes=duckdeck._completion_notes(columns)) -%}
    {%- endif -%}
    select
        {%- for name in (input.columns.values() | map(attribute="name") | list) + added + (
            [] if listed else ["imputed_columns"]
        ) %}
            {{ values.get(name | lower, "given." ~ duckdeck._quote(name)) }}
            as {{ duckdeck._quote(name) }},
        {%- endfor %}
        {%- if is_replicated %} taker._replicate as replicate {% endif %}
    from {{ relation }} as given
    inner join
        {{ state }} as taker on taker._receives
        {%- for name in duckdeck._quote_all(id) %}
            and taker._id_{{ loop.index }} = given.{{ name }}
        {%- endfor %}
{%- endmacro %}

{% macro _completion_notes(columns) %}
    {% set values = [] %}
    {% for column in columns %}
        {% do values.append(dict(column, column=column.name)) %}
    {% endfor %}
    {% do return(duckdeck._noted("given.duckdeck_changes", "complete", values)) %}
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
