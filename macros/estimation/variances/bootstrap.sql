{# A balanced bootstrap that imputes each replicate afresh (Shao and Sitter, 1996).

   Let F be a replicate's total with the values as first imputed, and F + C its total once imputed
   afresh. The variance of F is the naive one, which is known exactly, so the replicates need give
   only var(C) + 2 cov(C, F). That leaves far less noise. The finite population correction goes into
   F alone, since a census still has the error of its imputation. That error includes the
   recipients' own deviations, which _shortfalls adds where the imputed values lack them. #}
{% macro _bootstrap_steps(plan) -%}
    {%- set imputer = plan.imputer -%}
    {%- set count = plan.replicates -%}
    {%- set by = duckdeck._numbered("_by", plan.by | length) -%}
    {{ duckdeck._bootstrap_slot_steps(plan) }},

    _replicas as (
        select _source.*, _slots._slot as _duckdeck_slot, _slots._replicate as _duckdeck_replicate
        from _source
        inner join _slots on _slots._id = _source.{{ duckdeck._quote(imputer.id) }}
    ),
    {{ duckdeck._replicate_steps(imputer, "_replicas", count) }}

    _reimputed as materialized(
        select
            _duckdeck_slot as _slot,
            {{ imputer.status }} as _status
            {%- for column in duckdeck._renamed(plan.by, "_by") %}, {{ column }}{% endfor %}
            {%- for item in plan.figures %}
                , {{ duckdeck._item_value(item) }} as _y_{{ loop.index }}
            {% endfor %}
        from
            ({{ duckdeck._reimputation(imputer, "_replicas", count) }})
            {{ "where " ~ imputer.status ~ " != 'observed'" if not imputer.is_own else "" }}
    ),

    -- a copy that finds no donor keeps its first value
    _renewed as materialized(
        select _reimputed.*, _replicate, _id, _weight
        from _reimputed
        inner join _slots using (_slot)
        where
            _status != 'no_donor'
            and isfinite(0{% for item in plan.figures %} + _y_{{ loop.index }}{% endfor %})
    ),

    _replicate_totals as (
        select
            _item,
            _domain,
            _replicate,
            {{ duckdeck._wide_sum("_change * (_y - _centre)") }} as _change,
            {{ duckdeck._wide_sum("_fixed * (_y - _centre)") }} as _fixed
        from
            (
                {%- for item in plan.figures %}
                    select
                        {{ loop.index }} as _item,
                        _domain,
                        _replicate,
                        _y_{{ loop.index }} as _y,
                        _weight as _change,
                        0e0 as _fixed
                    from _renewed
                    inner join
                        _domains on {{ duckdeck._same("_renewed", "_domains", by, true) or "true" }}
                    union all
                {%- endfor %}
                select
                    _item,
                    _domain,
                    _replicate,
                    _y,
                    case
                        when _slot in (select _slot from _renewed) then - _slots._weight else 0
                    end,
                    (1 - _fraction) * _slots._weight
                from _slots
                inner join _values using (_id)
            )
        inner join _points using (_item, _domain)
        group by _item, _domain, _replicate
    ),

    _replicate_additions as (
        select
            _item,
            _domain,
            var_samp(coalesce(_change, 0) order by _replicate)
            + 2
            * covar_samp(coalesce(_change, 0), coalesce(_fixed, 0) order by _replicate) as _addition
        from
            (
                select _item, _domain, _replicate
                from _points
                cross join range(1, {{ count + 1 }}) as _all(_replicate)
            )
        left join _replicate_totals using (_item, _domain, _replicate)
        group by _item, _domain
    ),

    {% set shortfall_steps = duckdeck._shortfall_steps(plan) -%}
    {% if shortfall_steps -%}
        {{ shortfall_steps }},

        _additions as (
            select _item, _domain, _addition + coalesce(_shortfall, 0) as _addition
            from _replicate_additions
            left join _shortfalls using (_item, _domain)
        ),
    {%- else -%} _additions as (select * from _replicate_additions),
    {%- endif %}

    {{ duckdeck._added_results() }}
{%- endmacro %}

{% macro _bootstrap_checks(plan) -%}
    {{
        duckdeck._no_rows(
            plan.macro,
            "(select 100e0 * (count(*) - (select count(*) from _renewed)) / nullif(count(*) "
            "filter (where _status != 'observed'), 0) as _percent from _reimputed)",
            "_percent > 2",
            "% of the recipients in the replicates could not be imputed again. "
            "Make the cells larger, or add a level to collapse."
            ~ (
                " Your macro must read only the relation that it is given."
                if plan.imputer.is_own
                else ""
            ),
            count="round(max(_percent), 1)",
        )
    }}
    {%- if duckdeck._needs_pseudo_copies(plan) %} and {{ duckdeck._shortfall_check(plan) }}
    {%- elif duckdeck._has_pools(plan) %} and {{ duckdeck._rao_shao_checks(plan) }}
    {%- endif %}
{%- endmacro %}
