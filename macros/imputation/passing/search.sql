{# From _dealt to _redealt: a recipient whose donor fails an edit gets the nearest that passes.

   It tries the 16 nearest, and then the 128 nearest or its share of two million, whichever is
   more. So a small file is searched whole, and a large one in time that grows as its rows do. #}
{% macro _passing_steps(plan) -%}
    _unserved_1 as materialized(
        select *, 16 as _tries, {{ duckdeck._draw("_key", plan.seed, "passing donor") }} as _shift
        from {{ duckdeck._keyed(plan, "_pooled_recipients", plan.input) }}
        where
            _id in (select _id from ({{ duckdeck._tried_pairs(plan, "_dealt") }}) where not _passes)
    ),

    {{ duckdeck._line_step(plan) }},

    {# A draw by weight must see many donors at once. #}
    {% for round in ([2] if plan.weight else [1, 2]) %}
        {% if round == 2 %}
            _left_over as materialized(
                select *
                from _unserved_1
                {% if not loop.first %} anti join _served_1 using (_id) {% endif %}
            ),

            _unserved_2 as materialized(
                select
                    * replace (
                        greatest(128, {{ plan.get("pairs", 2000000) }} {{ "//" }} _count) as _tries
                    )
                from _left_over
                cross join (select count(*) as _count from _left_over)
            ),
        {% endif %}
        {{ duckdeck._near_pair_steps(plan, round) }},

        _served_{{ round }} as materialized(
            select _id, _donor_id, _distance
            from ({{ duckdeck._tried_pairs(plan, "_near_pairs_" ~ round) }})
            where _passes
            qualify row_number() over (partition by _id order by _distance, _luck, _donor_id) = 1
        ),
    {% endfor %}

    _redealt as (
        select
            _id,
            _pool,
            coalesce(_served._donor_id, _dealt._donor_id) as _donor_id,
            coalesce(_served._distance, _dealt._distance) as _distance
        from _dealt
        left join
            (
                select *
                from _served_2
                {% if not plan.weight %}
                    union all
                    select *
                    from _served_1
                {% endif %}
            ) as _served using (_id)
    )
{%- endmacro %}
