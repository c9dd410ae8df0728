{% macro _hiding_steps(plan) -%}
    {%- set input, imputer, weight, blanked, scored, others = (
        plan.input,
        plan.imputer,
        plan.weight,
        plan.blanked,
        plan.scored,
        plan.others,
    ) -%}
    {%- set id, recipients = duckdeck._quote(imputer.id), plan.recipients -%}
    {%- set replaces = recipients and not imputer.setup.get("keep_observed") -%}
    {#- The hidden values are nulls, whatever marks a real gap. #}
    {%- set arguments = (
        dict(
            imputer.setup,
            recipients=(duckdeck._quote_all(blanked) | join(" is null or "))
            ~ " is null",
        )
        if recipients
        else imputer.setup
    ) -%}
    _known as materialized(
        select *, {{ plan.is_hidden }} as _duckdeck_hidden
        from _source
        where
            {{ duckdeck._has_values(input, blanked) | join(" and ") }}
            {{- " and " ~ duckdeck._expression(recipients) ~ " is not true" if replaces else "" }}
    ),

    _blanked as (
        select
            * exclude (_duckdeck_hidden) replace (
                {%- for name in duckdeck._quote_all(blanked) %}
                    case
                        when not _duckdeck_hidden then {{ name }}
                    end as {{ name }}{{ "," if not loop.last else "" }}
                {%- endfor %}
            )
        from _known
    ),

    _data as materialized(
        {{
            duckdeck._quietly(
                imputer.run,
                (
                    duckdeck._step_text(input, "_blanked")
                    if imputer.is_own
                    else duckdeck._step_input(input, "_blanked", [])
                ),
                arguments,
            )
        }}
    ),

    _pairs as materialized(
        {%- for name in (scored + others) | unique %}
            select
                _known.{{ id }} as _id,
                {{ duckdeck._literal(name) }} as variable,
                {{ (name in scored) | lower }} as _is_scored,
                _duckdeck_hidden as _is_hidden,
                cast(
                    {{ "_known." ~ duckdeck._quote(weight) if weight else 1 }} as double
                ) as _weight,
                cast(_known.{{ duckdeck._quote(name) }} as double) as _truth,
                cast(_data.{{ duckdeck._quote(name) }} as double) as _imputed
            from _known
            left join
                _data on _data.{{ id }} = _known.{{ id }}
                {{-
                    (
                        " where _known." ~ duckdeck._code_column(input, name) ~ " is null"
                        if duckdeck._code_column(input, name)
                        else ""
                    )
                }}
                {{ "union all" if not loop.last else "" }}
        {%- endfor %}
    ),

    {{ duckdeck._evaluation_steps() }}
{%- endmacro %}
