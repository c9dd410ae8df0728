{% macro _replicating_steps(imputer, count, seed) -%}
    {%- set id = duckdeck._quote(imputer.id) -%}
    {{ duckdeck._first_imputation_steps(imputer) }},

    {{ duckdeck._resampling_steps(imputer, count, seed) }},

    _replicas as (
        select _source.*, _slots._slot as _duckdeck_slot, _slots._replicate as _duckdeck_replicate
        from _source
        inner join _slots on _slots._id = _source.{{ id }}
    ),
    {{ duckdeck._replicate_steps(imputer, "_replicas", count) }}

    _reimputed as ({{ duckdeck._reimputation(imputer, "_replicas", count) }})
{%- endmacro %}

{% macro _replicated_rows(imputer, count) -%}
    {%- set id, donor_id = duckdeck._quote_all([imputer.id, imputer.description.donor_column]) -%}
    {%- set outputs = (
        "_duckdeck_slot" if imputer.is_own else "_duckdeck_slot, _duckdeck_replicate"
    ) -%}
    select
        _data.*
        {{
            (
                ""
                if imputer.is_own
                else " exclude (_duckdeck_gives, "
                ~ (duckdeck._numbered("_duckdeck_lacks", imputer.impute | length) | join(", "))
                ~ ")"
            )
        }},
        _all._replicate as replicate
    from _data
    cross join range(1, {{ count + 1 }}) as _all(_replicate)
    where
        _data.{{ imputer.status }} = 'observed'
        and {{ duckdeck._few_replicate_rows(imputer.macro, "_source", count) }}
        {%- if imputer.is_own %}
            and {{ duckdeck._sound_imputation(imputer, "_source", "_data", []) }}
            and {{
                duckdeck._no_rows(
                    imputer.macro,
                    "_data",
                    imputer.status ~ " = 'observed' and " ~ duckdeck._was_imputed(imputer),
                    "row(s) were filled only by a step of your macro that "
                    ~ imputer.status
                    ~ " does not show, so they would not vary. Have that column cover every step.",
                )
            }}
        {% endif %}
    union all
    select
        _reimputed.* exclude ({{ outputs }}) replace (
            _own._id as {{ id }}, _giver._id as {{ donor_id }}
        ),
        _own._replicate
    from _reimputed
    inner join _slots as _own on _own._slot = _reimputed._duckdeck_slot
    left join _slots as _giver on _giver._slot = _reimputed.{{ donor_id }}
    where
        _own._is_recipient
        and {{
            duckdeck._no_rows(
                imputer.macro,
                "_pool_sizes",
                "_donors < 2 and _is_needed",
                "group(s) of cells have one donor, which gives no variance. Make the cells larger.",
            )
        }}
{%- endmacro %}
