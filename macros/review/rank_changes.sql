{# A row for each record whose change moved a column's total, the largest effect first. #}
{% macro rank_changes(relation=none, id=none, columns=none, weight=none, by=none, before=none) %}
    {% if not execute %} {% do return("select 1") %} {% endif %}
    {% set input = duckdeck._identified(
        dict(duckdeck._read_input("rank_changes", relation), allows_codes=true), id, false
    ) %}
    {% set columns = duckdeck._names_argument(input.macro, "columns", columns, true) %}
    {% set by = duckdeck._names_argument(input.macro, "by", by) %}
    {% for name in by %} {% do duckdeck._column(input, name) %} {% endfor %}
    {% do duckdeck._require_numbers(input, "columns", columns) %}
    {% do duckdeck._number_argument(input, "weight", weight, false) %}
    {% do duckdeck._refuse_output_names(
        input.macro,
        input.id_columns + by,
        [
            "column",
            "rank",
            "old_value",
            "new_value",
            "effect",
            "relative_effect",
            "cumulative_share",
        ],
    ) %}
    {% set other = none if before is none else duckdeck._second_input(input, before, "before") %}
    {% if other %} {% do duckdeck._require_numbers(other, "columns", columns) %}
    {% elif input.columns and "duckdeck_changes" not in input.columns %}
        {% do duckdeck._refuse(
            input.macro,
            "the relation has no column duckdeck_changes. Call track_changes before the first "
            "step, or give the table as it was as before.",
        ) %}
    {% endif %}
    {% set plan = dict(input=input, columns=columns, by=by, weight=weight, before=other) %}
    {% do return(
        duckdeck._finish(plan, duckdeck._ranking_steps(plan), duckdeck._ranked_rows(plan))
    ) %}
{% endmacro %}

{% macro _ranked_rows(plan) -%}
    {%- set input, names = plan.input, [] -%}
    {%- for name in plan.columns %}
        {%- do names.append(duckdeck._literal(duckdeck._column(input, name).name)) %}
    {%- endfor -%}
    select
        {%- for name in duckdeck._quote_all(plan.by) %}
            _by_{{ loop.index }} as {{ name }},
        {% endfor %}
        {{ duckdeck._pick(names) }} as "column",
        _rank as "rank",
        {%- for name in input.id_columns %}
            {%- if name | lower not in plan.by | map("lower") | list %}
                _key_{{ loop.index }} as {{ duckdeck._quote(name) }},
            {%- endif %}
        {%- endfor %}
        _old as old_value,
        _new as new_value,
        _effect as effect,
        _effect / nullif(abs(_total), 0) as relative_effect,
        _so_far / nullif(_in_all, 0) as cumulative_share
    from _ranked
    -- no rows: this runs the checks, even if nothing was changed
    union all
    select
        {{
            (
                ["null"]
                * (7 + (plan.by + input.id_columns) | map("lower") | unique | list | length)
            ) | join(", ")
        }}
    where
        not (
            {{
                duckdeck._sound_input(
                    "_input",
                    input,
                    input.id,
                    plan.columns + ([plan.weight] if plan.weight else []),
                )
            }}
            {%- if plan.weight %}
                and {{ duckdeck._sound_weight_column(input, "_input", plan.weight) }}
            {%- endif %}
            {%- if plan.before %}
                and {{ duckdeck._sound_second_input(input, plan.before, plan.columns) }}
            {%- else %} and {{ duckdeck._sound_notes(input) }}
            {%- endif %}
        )
{%- endmacro %}
