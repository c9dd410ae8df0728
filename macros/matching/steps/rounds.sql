{# A round's rows are open recipients (no _donor_id), donors with room (no _id) and new matches. #}
{% macro _rounds(plan, level) -%}
    {%- set recipients = "_level_" ~ level ~ "_recipients" -%}
    {%- set donors = "_level_" ~ level ~ "_donors" -%}
    {#- A recipient that was turned away must not draw the same number again. -#}
    {%- set fresh_key = (
        "((_key + (_round * "
        ~ (plan.levels | length)
        ~ " + "
        ~ level
        ~ ") * 715827883) % "
        ~ duckdeck._prime()
        ~ ")"
    ) -%}
    with recursive
        _rounds as (
            select *
            from
                (
                    select
                        cast(0 as bigint) as _round,
                        _id,
                        null as _donor_id,
                        _pool,
                        null as _room,
                        cast(null as double) as _distance
                    from {{ recipients }}
                    union all
                    select 0, null, _id, _pool, _room, null
                    from {{ donors }}
                    where _room > 0
                )
            union all
            (
                with
                    _state as materialized(select * from _rounds),

                    _live_pools as (
                        select _pool
                        from _state
                        group by _pool
                        having bool_or(_id is null) and bool_or(_donor_id is null)
                    ),

                    _pooled_recipients as materialized(
                        select {{ recipients }}.*, _round
                        from {{ recipients }}
                        inner join _state using (_id, _pool)
                        where _donor_id is null and _pool in (select _pool from _live_pools)
                    ),

                    _pooled_donors as materialized(
                        select {{ donors }}.* replace (_state._room as _room), _round
                        from {{ donors }}
                        inner join
                            _state on _state._donor_id = {{ donors }}._id and _state._id is null
                        where _state._pool in (select _pool from _live_pools)
                    ),

                    {{ duckdeck._dealing_steps(plan, fresh_key) }},

                    _accepted as materialized(
                        select _round, _asked._id, _donor_id, _asked._pool, _distance
                        from {{ duckdeck._keyed(plan, "_dealt", plan.input) }} as _asked
                        inner join _pooled_donors on _pooled_donors._id = _asked._donor_id
                        qualify
                            _room >= row_number() over (
                                partition by _donor_id
                                order by
                                    _distance,
                                    {{ duckdeck._draw("_key", plan.seed, "acceptance") }},
                                    _asked._id
                            )
                    )

                select _round + 1, _id, _donor_id, _pool, null, cast(_distance as double)
                from _accepted
                union all
                select _round + 1, _id, null, _pool, null, null
                from _pooled_recipients
                anti join _accepted using (_id)
                union all
                select _round + 1, null, _id, _pool, _room - coalesce(_uses, 0), null
                from _pooled_donors
                left join
                    (select _donor_id, count(*) as _uses from _accepted group by _donor_id)
                    on _donor_id = _id
                where _room > coalesce(_uses, 0)
            )
        )

    select *
    from _rounds
{%- endmacro %}
