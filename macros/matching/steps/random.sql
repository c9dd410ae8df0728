{# `random`: donors hold consecutive tickets, and each recipient draws one of its pool's.
   Tickets are whole numbers, so no sum depends on the order in which rows are added. #}
{% macro _random_steps(plan, recipient_key) -%}
    _donor_tickets as (
        select
            _id,
            _pool,
            cast(
                sum(_tickets) over (
                    partition by _pool
                    order by {{ duckdeck._draw("_key", plan.seed, "donor order") }}, _id
                    rows unbounded preceding
                ) as bigint
            ) as _last_ticket
        from
            (
                select
                    *,
                    {% if plan.weight -%}
                        cast(
                            ceil(
                                _weight / max(_weight) over (partition by _pool) * 1073741824
                            ) as bigint
                        )
                    {%- else %} 1
                    {% endif %} as _tickets
                from {{ duckdeck._keyed(plan, "_pooled_donors", plan.donor_input) }}
            )
    ),

    _drawn_tickets as (
        select
            _id,
            _pool,
            cast(
                ceil(
                    _tickets * {{ duckdeck._uniform(recipient_key, plan.seed, "ticket") }}
                ) as bigint
            ) as _ticket
        from {{ duckdeck._keyed(plan, "_pooled_recipients", plan.input) }}
        inner join
            (select _pool, max(_last_ticket) as _tickets from _donor_tickets group by _pool) using (
                _pool
            )
    ),

    _dealt as (
        select _id, _holder as _donor_id, _pool, null as _distance
        from
            (
                select
                    *,
                    lag(_donor_id ignore nulls) over (
                        partition by _pool order by _ticket desc, _id is not null
                    ) as _holder
                from
                    (
                        select _id, null as _donor_id, _pool, _ticket
                        from _drawn_tickets
                        union all
                        select null, _id, _pool, _last_ticket
                        from _donor_tickets
                    )
            )
        where _id is not null
    )
{%- endmacro %}
