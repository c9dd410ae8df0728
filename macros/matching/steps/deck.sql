{# A point is a pool and a set of matching values; its donors are all equally good.
   Every method but `random` chooses a point, and then deals that point's donors in turn. #}

{# The donors at the points that the `wanted` steps name, and their number. #}
{% macro _point_steps(plan, wanted) -%}
    {%- set point = ['_pool'] + plan.variables -%}
_point_donors as (
    select * from _pooled_donors
    {%- if wanted %}
    semi join (
        {%- for step in wanted %}
        select {{ point | join(', ') }} from {{ step }}{{ '' if loop.last else ' union all' }}
        {%- endfor %}
    ) as _wanted
        on {{ duckdeck._same('_pooled_donors', '_wanted', point) }}
    {%- endif %}
),

_points as (
    select {{ point | join(', ') }}, count(*) as _donors, min(_id) as _first_id
    from _point_donors
    group by {{ point | join(', ') }}
)
{%- endmacro %}

{# From _choices (_id, the point, _distance) to _dealt. #}
{% macro _deck_steps(plan) -%}
    {%- set point = ['_pool'] + plan.variables -%}
_queue as (
    select _choices.*, _points._donors, _points._first_id
    from _choices
    inner join _points
        on {{ duckdeck._same('_choices', '_points', point) }}
),

-- where a point has several donors, both sides are shuffled and the donors serve in turn
_recipient_turns as (
    select *, ({{ duckdeck._turn(plan, point, 'recipient order') }}) % _donors as _turn
    from {{ duckdeck._keyed(plan, '_queue where _donors > 1', plan.input) }}
),

_shared_donors as (
    select * from _point_donors
    semi join (select * from _points where _donors > 1) as _shared
        on {{ duckdeck._same('_point_donors', '_shared', point) }}
),

_donor_turns as (
    select *, {{ duckdeck._turn(plan, point, 'donor order') }} as _turn
    from {{ duckdeck._keyed(plan, '_shared_donors', plan.donor_input) }}
),

_dealt as (
    select _id, _first_id as _donor_id, _pool, _distance from _queue where _donors = 1
    union all
    select _recipient_turns._id, _donor_turns._id, _recipient_turns._pool, _distance
    from _recipient_turns
    inner join _donor_turns
        on {{ duckdeck._same('_recipient_turns', '_donor_turns', point + ['_turn']) }}
)
{%- endmacro %}

{# A row's place, from 0, in its shuffled group. #}
{% macro _turn(plan, group, purpose) -%}
row_number() over (
        partition by {{ group | join(', ') }}
        order by {{ duckdeck._draw('_key', plan.seed, purpose) }}, _id
    ) - 1
{%- endmacro %}
