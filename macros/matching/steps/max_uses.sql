{# Matching under `max_uses`, one level after another and in rounds.

   In a round every open recipient asks for a donor that still has room, by the chosen method,
   and each donor accepts its nearest. Who is left when a pool is used up goes to the next level. #}
{% macro _limited_dealing_steps(plan) -%}
    {% for level in range(plan.levels | length) -%}
        {%- set earlier = "_dealt_to_level_" ~ (level - 1) -%}
        _level_{{ level }}_pools as (
            select * from _levels where _level = {{ level }} and _has_donors
        ),

        _level_{{ level }}_recipients as materialized(
            {{ duckdeck._in_pools(plan, "_recipients", "_level_" ~ level ~ "_pools") }}
            where _can_match{% if level %} and _id not in (select _id from {{ earlier }}){% endif %}
        ),

        _level_{{ level }}_donors as materialized(
            select
                _members.*,
                cast(
                    {{ plan.max_uses }}{{ " - coalesce(_uses, 0)" if level else "" }} as bigint
                ) as _room
            from
                (
                    {{ duckdeck._in_pools(plan, "_donors", "_level_" ~ level ~ "_pools") }}
                ) as _members
            {%- if level %}
                left join
                    (
                        select _donor_id, count(*) as _uses from {{ earlier }} group by _donor_id
                    ) as _used
                    on _used._donor_id = _members._id
            {%- endif %}
        ),

        _dealt_to_level_{{ level }} as materialized(
            {%- if level %}
                select *
                from {{ earlier }}
                union all
            {%- endif %}
            select _id, _donor_id, _pool, _distance
            from ({{ duckdeck._rounds(plan, level) }})
            where _id is not null and _donor_id is not null
        ),

    {% endfor -%}
    _dealt as (select * from _dealt_to_level_{{ plan.levels | length - 1 }})
{%- endmacro %}
