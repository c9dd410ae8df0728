{# The first stage of two_stage_impute: each cell's chance of an amount that is not zero.

   Cells form a tree. Its roots are the columns that `collapse` never crosses, and each of
   probability_cells splits the level above. A cell's rate is shrunk toward its parent's. #}
{% macro _probability_plan(plan, probability_cells, prior_strength) %}
    {% set roots = duckdeck._uncrossed(plan.levels) %}
    {% set splits = (
        plan.levels[0]
        if probability_cells is none
        else duckdeck._names_argument(plan.macro, "probability_cells", probability_cells)
    ) %}
    {% set columns = (roots + splits) | unique | list %}
    {% do duckdeck._require_alike(plan.input, plan.donor_input, columns) %}
    {% do duckdeck._refuse_imputed(plan.macro, plan.impute, "probability_cells", columns) %}
    {% if prior_strength is not none and not (
        duckdeck._is_finite_number(prior_strength) and prior_strength >= 0
    ) %}
        {% do duckdeck._refuse(
            plan.macro, "prior_strength must be a number of donors, 0 or more."
        ) %}
    {% endif %}
    {% do return(
        {"columns": columns, "roots": roots | length, "prior_strength": prior_strength}
    ) %}
{% endmacro %}

{% macro _is_nonzero(input, names) %}
    {% set tests = [] %}
    {% for name in names %}
        {% do tests.append(duckdeck._known_value(input, name) ~ " != 0") %}
    {% endfor %}
    {% do return("(" ~ (tests | join(" or ")) ~ ")") %}
{% endmacro %}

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

{# _rho, the correlation of two outcomes in one cell: 1 / (1 + the prior's strength in donors).

   Under the beta-binomial model, Pearson's statistic for cells about their parents has the
   expectation df + rho * (sum over parents of N - sum(n^2) / N, less df). This solves for rho. #}
{% macro _cell_correlation(families, prior_strength) -%}
    {% if prior_strength is not none -%} select 1 / (1e0 + {{ prior_strength }}) as _rho
    {%- else -%}
        select
            case
                when _room > _df + 1e-6
                then least(greatest((_pearson - _df) / (_room - _df), 0), 1)
                else 0
            end as _rho
        from
            (
                select
                    {{
                        duckdeck._exact_sum(
                            "_n * pow(_rate - _parent_rate, "
                            "2) / (_parent_rate * (1 - _parent_rate))"
                        )
                    }} as _pearson,
                    {{ duckdeck._exact_sum("1 - _n / _parent_n") }} as _df,
                    {{ duckdeck._exact_sum("_n - _n * _n / _parent_n") }} as _room
                from {{ families }}
                where _parent_rate > 0 and _parent_rate < 1
            )
    {%- endif %}
{%- endmacro %}
