{# The chain's state: a row, or _slot, for each record in each replicate.

   _z_n is a column's score or its level's number, and _gap_n says that it was missing. _from_n
   names its donor, and _moved_n says that a bound stood in. _home is the first slot of the
   household, and _lot a draw that takes samples. Weights are whole numbers, so that their sums are
   the same in any order. #}
{% macro _completion_state(source, plan, seed) -%}
    {%- set prime = duckdeck._prime() -%}
    {%- set before = "(_replicate - 1) * cast(" ~ plan.rows ~ " as bigint)" -%}
    with
        _records as (
            select
                *,
                {%- for column in plan.scored %}
                    cast({{ column.score }} as integer) as _z_{{ column.number }},
                {%- endfor %}
                {{
                    (
                        "min(_row) over (partition by _receives, _household)"
                        if plan.has_households
                        else "_row"
                    )
                }} as _first_row
            from
                (
                    select
                        *,
                        {%- for column in plan.scored if column.get("plain") %}
                            {{ column.plain }} as _plain_{{ column.number }},
                        {%- endfor %}
                    from ({{ source }})
                )
        ),

        _copies as (
            select
                *,
                {{ before }} + _row as _slot,
                {{ before }} + _first_row as _home,
                ({{ before }} + _first_row) % {{ prime }} as _home_key
            from _records
            cross join
                (select cast(range as integer) + 1 as _replicate from range({{ plan.copies }}))
        )

    select
        _slot,
        _replicate,
        _receives,
        {{ plan.carried | join(", ") }},
        {%- for n in plan.traced %} cast(null as varchar) as _from_{{ n }}, {% endfor %}
        cast({{ duckdeck._draw("_home_key", seed, "complete/sample") }} as integer) as _lot,
        ceil(_weight / {{ plan.weight_unit }})
        {%- if plan.is_bootstrapped %}
            -- the Bayesian bootstrap, by which each replicate has parameters of its own
            * ceil(-32 * ln({{ duckdeck._uniform("_home_key", seed, "complete/bootstrap") }}))
        {%- endif %} as _weight,
        _gives and _weight > 0 and {{ plan.donors }} is true as _gives
    from _copies
{%- endmacro %}

{# A household's value, for its members who were asked and lack it, from the first who has it. #}
{% macro _completion_shared(state, column) -%}
    {%- set n = column.number -%}
    select
        taker._slot,
        {{ duckdeck._of("donor", column.copied) }},
        {%- if column.is_traced %} donor._name as _from_{{ n }}, {% endif %}
        false as _gap_{{ n }}
    from (select * from {{ state }} where _gap_{{ n }} and {{ column.is_asked }}) as taker
    inner join
        (
            select _home, min(_slot) as _slot
            from {{ state }}
            where _z_{{ n }} is not null and {{ column.is_asked }}
            group by _home
        ) as first_member
        on first_member._home = taker._home
    inner join {{ state }} as donor on donor._slot = first_member._slot
{%- endmacro %}

{# Sums of every feature in each class of each column, which tell what predicts what. A class is
   SQL for a whole number, and is null in a row that is not sampled for that column. #}
{% macro _completion_screening(state, classes, features) -%}
    with
        _classed as (
            select
                {%- for feature in features %}
                    cast({{ feature }} as double) as _x_{{ loop.index }},
                {% endfor %}
                {%- for class in classes %}
                    cast({{ class }} as integer) as _{{ loop.index0 }},
                {% endfor %}
            from {{ state }}
            where _replicate = 1 and _gives
        )

    select
        _column,
        _class,
        count(*) as _count,
        {%- for feature in features %}
            sum(_x_{{ loop.index }}) as _sum_{{ loop.index }},
        {% endfor %}
    from
        (
            select *
            from _classed
            where coalesce(_{{ range(classes | length) | join(", _") }}, null) is not null
        )
        unpivot (_class for _column in (_{{ range(classes | length) | join(", _") }}))
    group by _column, _class
    order by _column, _class
{%- endmacro %}

{# The commonest patterns of gaps `among` some rows. #}
{% macro _completion_patterns(state, gaps, among, most) -%}
    {%- set names = gaps | join(", ") -%}
    select {{ names }}
    from {{ state }}
    where {{ among }}
    group by {{ names }}
    order by count(*) desc, {{ names }}
    limit {{ most }}
{%- endmacro %}
