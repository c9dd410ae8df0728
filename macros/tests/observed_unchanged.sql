{# Fails for each row that was lost, added or doubled, or whose observed values changed.

   It does not trust the model's own status column: a value may change only if the original
   is null, or if the original row meets `recipients`. #}
{% test observed_unchanged(model, original=none, id=none, columns=none, recipients=none) %}
    {%- if execute -%}
        {%- set before = duckdeck._identified(
            duckdeck._read_input("observed_unchanged", original, "original"), id
        ) -%}
        {%- set names = duckdeck._names_argument("observed_unchanged", "columns", columns, true) -%}
        {%- set recipients = duckdeck._condition_argument(
            "observed_unchanged", "recipients", recipients
        ) -%}
        {%- set after = duckdeck._read_input("observed_unchanged", model, "model") -%}
        {%- for name in before.id_columns + names
            if 'text' in (duckdeck._column(after, name).kind,
            duckdeck._column(before, name).kind) -%}
            {%- do duckdeck._require_alike(after, before, [name]) -%}
        {%- endfor -%}
        {%- set values = (
            [before.key ~ " as id", "true as is_there"]
            + duckdeck._renamed(names, "value")
        ) | join(", ") -%}
        with
            _before as (
                select
                    {{ values }},
                    {{ duckdeck._expression(recipients or "false") }} is true as is_recipient
                from ({{ before.select }})
            ),

            _after as (select {{ values }} from {{ model }}),

            _compared as (
                select
                    coalesce(_after.id, _before.id) as id,
                    case
                        when coalesce(_after.id, _before.id) is null
                        then 'null id'
                        when _after.is_there is null
                        then 'row lost'
                        when _before.is_there is null
                        then 'row added'
                        when count(*) over (partition by _after.id) > 1
                        then 'duplicate id'
                        when is_recipient
                        then null
                        {%- for name in names %}
                            when
                                _after.value_{{ loop.index }}
                                is distinct from _before.value_{{ loop.index }}
                                {%- if recipients is none %}
                                    and _before.value_{{ loop.index }} is not null
                                {% endif %}
                            then {{ duckdeck._literal(name ~ " changed") }}
                        {%- endfor %}
                    end as fault
                from _before
                full join _after on _after.id = _before.id
            )

        select *
        from _compared
        where fault is not null
    {%- endif %}
{% endtest %}
