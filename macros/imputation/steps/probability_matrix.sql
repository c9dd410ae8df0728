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
