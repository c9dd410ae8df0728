{# A step predicts its `outcome` from its `features`, apart in each `part`: a replicate and a cell.
   Python writes those expressions, and the conditions `gives` and `takes`, over the state. #}
{# The donors' weighted cross-products: a row for each term, and a column for each. All are sums of
   whole numbers. A term that is zero in a row adds nothing, so that row is not made. #}
{% macro _completion_products(state, step) -%}
    {%- set terms = ["1"] + step.features + [step.outcome] -%}
    with
        _terms as (
            select
                {%- for term in terms %} {{ term }} as _x_{{ loop.index0 }}, {% endfor %}
                {{ step.part }} as _part,
                {{ step.fit_weight }} as _w
            from {{ state }}
            where {{ step.fits }}
        ),

        _both_sides as (
            select
                *,
                {%- for term in terms %}
                    nullif(_w * _x_{{ loop.index0 }}, 0) as _{{ loop.index0 }},
                {%- endfor %}
            from _terms
        )

    select
        _part,
        _term,
        count(*) as _count,
        {%- for term in terms %}
            sum(_left * _x_{{ loop.index0 }}) as _sum_{{ loop.index0 }},
        {%- endfor %}
    from _both_sides unpivot (_left for _term in (_{{ range(terms | length) | join(", _") }}))
    group by _part, _term
{%- endmacro %}

{# The donors and recipients, each with its prediction. `coefficients` has a row for each part: its
   number, and the intercept and slopes, times `divisor`. #}
{% macro _completion_linear(state, step, coefficients, divisor) -%}
    {%- set names = ["_b_0"] + duckdeck._numbered("_b", step.features | length) -%}
    {%- set slopes = names if step.has_parts else coefficients[0][1:] -%}
    with
        _linear_0 as (
            select
                {{ duckdeck._completion_roles(step) }},
                {%- for level in step.levels %} {{ level }} as _level_{{ loop.index }}, {% endfor %}
                {%- if step.levels %}
                    {{ step.outcome }} as _outcome, {{ step.fit_weight }} as _w,
                {%- endif %}
                coalesce(
                    floor(
                        (
                            {{ slopes[0] }}
                            {%- for feature in step.features %}
                                + {{ slopes[loop.index] }} * {{ feature }}
                            {%- endfor %}
                        )
                        / {{ divisor }}
                    ),
                    0
                ) as _score
            from {{ state }}
            {%- if step.has_parts %}
                left join
                    (
                        values
                            {%- for row in coefficients %}
                                ({{ row | join(", ") }}){{ "" if loop.last else "," }}
                            {%- endfor %}
                    ) as _fits(_fitted_part, {{ names | join(", ") }})
                    on _fitted_part = {{ step.part }}
            {%- endif %}
            where {{ step.gives }} or {{ step.takes }}
        )
        {%- for level in step.levels %}
            {%- set before = "_linear_" ~ loop.index0 %},

            -- a category of many levels adds each one's mean residual, shrunk a little
            _linear_{{ loop.index }} as (
                select {{ before }}.* replace (_score + coalesce(_effect, 0) as _score)
                from {{ before }}
                left join
                    (
                        select
                            _part,
                            _level_{{ loop.index }},
                            floor(
                                sum(_w * (_outcome - _score)) / (sum(_w) * (1 + 5 / count(*)))
                            ) as _effect
                        from {{ before }}
                        where _is_donor
                        group by _part, _level_{{ loop.index }}
                    ) as _effects using (_part, _level_{{ loop.index }})
            )
        {%- endfor %}

    select _slot, _unit, _part, _weight, _is_donor, _score
    from _linear_{{ step.levels | length }}
{%- endmacro %}

{# The same rows with their features, for a predictor that is not SQL. #}
{% macro _completion_features(state, step) -%}
    select
        {{ duckdeck._completion_roles(step) }},
        {%- for feature in step.features + step.levels %}
            cast(coalesce({{ feature }}, 0) as real) as _x_{{ loop.index }},
        {%- endfor %}
        cast(coalesce({{ step.outcome }}, 0) as real) as _outcome,
        ({{ step.fits }}) is true as _fits,
        _lot
    from {{ state }}
    where {{ step.gives }} or {{ step.takes }}
    order by _slot
{%- endmacro %}

{% macro _completion_roles(step) -%}
    _slot,
    {{ step.unit }} as _unit,
    {{ step.part }} as _part,
    _weight,
    ({{ step.gives }}) is true as _is_donor
{%- endmacro %}
