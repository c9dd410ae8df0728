{% macro _ranking_steps(plan) -%}
    {%- set input, count = plan.input, plan.columns | length -%}
    {%- set group = ["_item"] + duckdeck._numbered("_by", plan.by | length) -%}
    {%- set partition = "partition by " ~ group | join(", ") -%}
    {%- set order = " order by abs(_effect) desc, " ~ duckdeck._numbered(
        "_key", input.id_columns | length
    ) | join(", ") -%}
    {%- set size = "sum(cast(abs(_effect) as decimal(38, 12)))" -%}
    _news as (
        select
            {{ duckdeck._quote(input.id) }} as _id,
            {{
                (
                    duckdeck._renamed(input.id_columns, "_key")
                    + duckdeck._renamed(plan.by, "_by")
                ) | join(", ")
            }},
            _item,
            {{ duckdeck._known_doubles(input, [plan.weight])[0] if plan.weight else "1e0" }}
            as _weight,
            {{ duckdeck._pick(duckdeck._known_doubles(input, plan.columns)) }} as _new
        from _input
        cross join {{ duckdeck._items(count) }}
    ),

    {{ duckdeck._values_before(plan) if plan.before else duckdeck._first_noted_values(plan) }},

    _totals as (
        select {{ group | join(", ") }}, {{ duckdeck._exact_sum("_weight * _new") }} as _total
        from _news
        group by {{ group | join(", ") }}
    ),

    -- a null adds nothing to a total, and nor did a record that was not there before
    _effects as (
        select _news.*, _old, _total, _weight * (coalesce(_new, 0) - coalesce(_old, 0)) as _effect
        from _news {{ "left" if plan.before else "inner" }}
        join _olds on {{ duckdeck._same("_news", "_olds", ["_id", "_item"]) }}
        inner join _totals on {{ duckdeck._same("_news", "_totals", group, true) }}
    ),

    _ranked as (
        select
            *,
            row_number() over ({{ partition }}{{ order }}) as _rank,
            cast(
                {{ size }} over ({{ partition }}{{ order }} rows unbounded preceding) as double
            ) as _so_far,
            cast({{ size }} over ({{ partition }}) as double) as _in_all
        from _effects
        where _effect != 0
    )
{%- endmacro %}

{% macro _values_before(plan) -%}
    {{ duckdeck._input_step(plan.before.step, plan.before) }},

    _olds as (
        select
            {{ duckdeck._quote(plan.input.id) }} as _id,
            _item,
            {{ duckdeck._pick(duckdeck._known_doubles(plan.before, plan.columns)) }} as _old
        from _before
        cross join {{ duckdeck._items(plan.columns | length) }}
    )
{%- endmacro %}

{# What each changed value was before the first step that changed it. #}
{% macro _first_noted_values(plan) -%}
    {{ duckdeck._entry_step(dict(plan.input, id_columns=[plan.input.id])) }},

    _notes as (
        select
            _id_1 as _id,
            case
                lower({{ duckdeck._unescaped("split_part(_entry, ',', 2)", ",;|") }})
                {%- for name in plan.columns %}
                    when lower({{ duckdeck._literal(name) }}) then {{ loop.index }}
                {% endfor %}
            end as _item,
            split_part(_entry, ',', 1) as _step,
            split_part(_entry, ',', 4) as _text
        from _entries
        where contains(_entry, ',')
    ),

    _olds as (
        select
            _id, _item, cast(nullif(min_by(_text, cast(_step as integer)), '%') as double) as _old
        from _notes
        where _item is not null
        group by _id, _item
    )
{%- endmacro %}
