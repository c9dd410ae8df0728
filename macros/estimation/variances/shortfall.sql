{# Writes _shortfalls, or nothing if there can be none.

   The error of a total includes each recipient's own deviation from what could be expected of it.
   With a sampling fraction f, the replicates see the part f of that only as far as the imputed
   values vary as true ones do. A donor's value does; a mean or a ratio does not. What is lacking is
   f times the squared weight, times the true value's variance less the imputed one's. #}
{% macro _shortfall_steps(plan) -%}
    {% if duckdeck._has_pools(plan) -%}
        {{ duckdeck._donor_pool_steps(plan) }},

        _shortfalls as (
            select
                _item,
                _domain,
                {{ duckdeck._wide_sum("_fraction * _correction * _spread * _exposure") }}
                as _shortfall
            from _stratum_needs
            inner join _pools using (_item, _pool)
            inner join _rises using (_stratum)
            group by _item, _domain
        )
    {%- elif duckdeck._needs_pseudo_copies(plan) -%}
        {{ duckdeck._pseudo_copy_steps(plan) }}, {{ duckdeck._peer_steps(plan) }}
    {%- endif %}
{%- endmacro %}

{# Whether what is lacking has no closed form, and so must be measured. #}
{% macro _needs_pseudo_copies(plan) %}
    {% do return(
        plan.has_fractions
        and (plan.imputer.is_own or plan.imputer.is_pooled)
        and not duckdeck._has_pools(plan)
    ) %}
{% endmacro %}

{# Values that could not be measured pass if they are drawn: then two copies of a recipient in one
   replicate differ. Below a fraction of a tenth, what is left out is at most a few percent of the
   variance. #}
{% macro _shortfall_check(plan) -%}
    {%- set drawn = [] -%}
    {%- for item in plan.figures -%}
        {%- do drawn.append(
            "select "
            ~ loop.index
            ~ " from _renewed group by _id, _replicate having min(_y_"
            ~ loop.index
            ~ ") != max(_y_"
            ~ loop.index
            ~ ")"
        ) -%}
    {%- endfor -%}
    {{
        duckdeck._no_rows(
            plan.macro,
            "_exposed",
            "_fraction >= 0.1 and _item not in (select _item from _lacks union all "
            ~ (drawn | join(" union all "))
            ~ ")",
            "imputed value(s) are in strata that are sampled at 10% or more, "
            "where the error of your macro must be measured on blanked respondents,"
            ~ " and it filled none of those. Have it find its gaps by a null, a code or a "
            "flag, and give a ref() or a select, not a CTE; or leave population_size out.",
        )
    }}
{%- endmacro %}
