-- Czajka, modification 7: the consistency tests and corrections, in order, with a flag for each.
-- Every correction moves money between lines of one total, so no total changes.
{% set edits = {
    "dividends_need_investments": {
        "check": "dividends <= original_dividends or original_investments > 0",
        "correct": {
            "interest": "interest + dividends - original_dividends",
            "dividends": "original_dividends",
        },
    },
} %}

-- No line may turn negative. A shortfall goes back to the total's first line, which is tested last.
{% for lines in var("corporate_totals").values() -%}
    {% set first_line = lines[0] -%}
    {% for line in lines | reverse -%}
        {% set name %}{{ line }}_not_negative{% endset -%}
        {% set check %}{{ line }} >= 0 or original_{{ line }} < 0{% endset -%}
        {% set less_shortfall %}{{ first_line }} + {{ line }}{% endset -%}
        {% set correct = {} if line == first_line else {first_line: less_shortfall, line: 0} -%}
        {% do edits.update({name: {"check": check, "correct": correct}}) -%}
    {% endfor -%}
{% endfor %}

{{
    duckdeck.apply_edits(
        ref("corporate_uncorrected"), edits, where="imputation_status != 'observed'"
    )
}}
