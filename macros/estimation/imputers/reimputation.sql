{# A select that imputes each replicate of a step by itself. The step has the source's columns, a
   unique _duckdeck_slot and a _duckdeck_replicate; the select adds the audit columns, and keeps the
   slot.

   Ours take all replicates at once, as one more cell column. The analyst's macro is called for
   each, on the steps that _replicate_steps writes, with the slot as its id. #}
{% macro _reimputation(imputer, step, replicates) -%}
    {%- if imputer.is_own %}
        {%- for n in range(1, replicates + 1) %}
            select *, {{ duckdeck._quote(imputer.id) }} as _duckdeck_slot
            from
                (
                    {{
                        duckdeck._quietly(
                            imputer.run,
                            duckdeck._step_text(imputer.input, step ~ "_" ~ n),
                            imputer.setup,
                        )
                    }}
                )
                {{ "union all" if not loop.last else "" }}
        {%- endfor %}
    {%- else %}
        {%- set levels = [] %}
        {%- for level in imputer.levels %} {% do levels.append(["_duckdeck_replicate"] + level) %}
        {% endfor -%}
        {{
            duckdeck._quietly(
                imputer.run,
                duckdeck._step_input(
                    imputer.input, step, ["_duckdeck_slot", "_duckdeck_replicate"]
                ),
                dict(
                    imputer.setup,
                    id="_duckdeck_slot",
                    cells=levels[0],
                    **({"collapse": levels[1:]} if levels[1:] else {})
                ),
            )
        }}
    {%- endif %}
{%- endmacro %}

{% macro _replicate_steps(imputer, step, replicates) -%}
    {%- for n in range(1, replicates + 1) if imputer.is_own %}
        {{ step }}_{{ n }} as (
            select
                * exclude (_duckdeck_slot, _duckdeck_replicate) replace (
                    _duckdeck_slot as {{ duckdeck._quote(imputer.id) }}
                )
            from {{ step }}
            where _duckdeck_replicate = {{ n }}
        ),
    {%- endfor %}
{%- endmacro %}
