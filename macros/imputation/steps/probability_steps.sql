{# Writes _frame: the recipients that can be filled, each with its cells and its _chance. #}
{% macro _probability_steps(plan, matrix) -%}
    {%- set cells = duckdeck._cell_names(matrix.columns) -%}
    {%- set depths = range(matrix.roots, matrix.columns | length + 1) | list -%}
    _outcomes as (
        select {{ cells | join(", ") }}, count(*) as _n, count(*) filter (where _is_nonzero) as _y
        from
            (
                select
                    {{ duckdeck._cell_columns(matrix.columns) | join(", ") }},
                    {{ duckdeck._is_nonzero(plan.donor_input, plan.impute) }} as _is_nonzero
                from _donor_input
                where {{ duckdeck._can_give(plan) }}
            )
        group by {{ cells | join(", ") }}
    ),
    {% for depth in depths %}
        {%- set own = cells[:depth] %}
        {%- set parent = "_rates_" ~ (depth - 1) %}
        _counts_{{ depth }} as (
            select {{ (own + ["sum(_n) * 1e0 as _n", "sum(_y) / sum(_n) as _rate"]) | join(", ") }}
            from _outcomes
            {%- if own %} group by {{ own | join(", ") }} {%- endif %}
        ),
        {% if loop.first %}
            _rates_{{ depth }} as (
                select *, _rate as _chance
                from _counts_{{ depth }}
                where _n >= {{ plan.min_donors }}
            ),
        {% else %}
            _families_{{ depth }} as (
                select
                    _own.*,
                    _parent._n as _parent_n,
                    _parent._rate as _parent_rate,
                    _parent._chance as _parent_chance
                from _counts_{{ depth }} as _own
                inner join
                    {{ parent }} as _parent
                    on {{ duckdeck._same("_own", "_parent", own[:-1], true) or "true" }}
            ),

            _rates_{{ depth }} as (
                select
                    {{ own | join(", ") }},
                    _n,
                    _rate,
                    _parent_chance
                    + (_rate - _parent_chance) * _n * _rho / (1 + (_n - 1) * _rho) as _chance
                from _families_{{ depth }}
                cross join
                    (
                        {{
                            duckdeck._cell_correlation(
                                "_families_" ~ depth, matrix.prior_strength
                            )
                        }}
                    )
            ),
        {% endif %}
    {%- endfor %}
    -- a cell with no donors takes the chance of its nearest ancestor
    _frame as (
        select *
        from
            (
                select
                    _waiting.*,
                    coalesce(
                        _known_chance,
                        {% for depth in depths | reverse %}
                            _rates_{{ depth }}._chance,
                        {% endfor %} null
                    ) as _chance
                from
                    (
                        select
                            {{ duckdeck._quote(plan.id) }} as _id,
                            {{ duckdeck._cell_columns(matrix.columns) | join(", ") }},
                            -- a row that keeps an amount is not zero
                            case
                                when
                                    {{
                                        (
                                            "false"
                                            if plan.gaps.replaces
                                            else duckdeck._is_nonzero(plan.input, plan.impute)
                                        )
                                    }}
                                then 1e0
                            end as _known_chance
                        from _input
                        where
                            {{ duckdeck._expression(plan.recipients) }}
                            and {{ duckdeck._can_receive(plan) }}
                    ) as _waiting
                {%- for depth in depths %}
                    left join
                        _rates_{{ depth }}
                        on {{
                            duckdeck._same(
                                "_waiting", "_rates_" ~ depth, cells[:depth], true
                            ) or "true"
                        }}
                {%- endfor %}
            )
        where _chance is not null
    )
{%- endmacro %}
