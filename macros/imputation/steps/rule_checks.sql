{% macro _rule_checks(plan) -%}
    {%- set key, pairs = duckdeck._quote(plan.id), plan.pairs -%}
    {#- least() and comparisons would turn a float's NaN into a number. -#}
    {{
        duckdeck._sound_input(
            "_input",
            plan.input,
            plan.id,
            duckdeck._columns_read(plan.rules, plan.input, kinds=["float"]),
        )
    }}
    {%- if plan.has_donor_relation %}
        and {{
            duckdeck._sound_input(
                "_donor_input",
                plan.donor_input,
                plan.id,
                duckdeck._columns_read(plan.rules, plan.donor_input, kinds=["float"]),
            )
        }}
    {%- endif %}
    {%- for check in duckdeck._rules_spare_codes(plan) %} and {{ check }} {%- endfor %}
    and {{ duckdeck._sound_input("_matches", pairs, "recipient_id") }}
    and {{
        duckdeck._no_rows(
            "apply_rules",
            "_matches",
            "recipient_id not in (select " ~ key ~ " from _input)",
            "recipient(s) in the matches are not in the relation. "
            "Use the relation that was matched.",
        )
    }}
    and {{
        duckdeck._no_rows(
            "apply_rules",
            "_matches",
            "donor_id is not null and donor_id not in (select " ~ key ~ " from _donor_input)",
            "donor(s) in the matches are not in the relation. If they are in another, "
            "give it as donor_relation.",
        )
    }}
    {%- if not plan.has_donor_relation %}
        and {{
            duckdeck._no_rows(
                "apply_rules",
                "_matches",
                "donor_id in (select recipient_id from _matches)",
                "donor(s) in the matches are recipients too. "
                "If they come from another relation, give it as donor_relation.",
            )
        }}
        {%- if not pairs.columns or "from_donor_relation" in pairs.columns %}
            {#- If the matches lack the column, the name falls through to the false outside. #}
            and (
                select
                    {{
                        duckdeck._no_rows(
                            "apply_rules",
                            "_pairs",
                            "from_donor_relation",
                            "row(s) of the matches have donors from a donor_relation. "
                            "Give it to apply_rules too.",
                        )
                    }}
                from (select false as from_donor_relation)
            )
        {%- endif %}
    {%- endif %}
{%- endmacro %}
