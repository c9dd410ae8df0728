{# Each edit with its flag, check and corrections; the names that its check `reads`, and all that it
   `uses`. #}
{% macro _listed_edits(input, edits, prefix) %}
    {% set example = "{'no_loss': {'check': 'x >= 0', 'correct': {'x': '0'}}}" %}
    {% if edits is not mapping or not edits %}
        {% do duckdeck._refuse(
            "apply_edits", "edits must map names to edits, as in " ~ example ~ "."
        ) %}
    {% endif %}
    {% set listed = [] %}
    {% for name in duckdeck._names_argument("apply_edits", "edits", edits.keys()) %}
        {% set edit = edits[name] if edits[name] is mapping else {"check": edits[name]} %}
        {% set correct = edit.get("correct") or {} %}
        {% if edit.keys() | reject("in", ["check", "correct"]) | list or correct is not mapping %}
            {% do duckdeck._refuse(
                "apply_edits",
                "the edit '"
                ~ name
                ~ "' must have a check, and may have correct, as in "
                ~ example
                ~ ".",
            ) %}
        {% endif %}
        {% set check = duckdeck._condition_argument(
            "apply_edits", "the check of '" ~ name ~ "'", edit.get("check"), true
        ) %}
        {% set corrections = [] %}
        {% for column in duckdeck._names_argument("apply_edits", "correct", correct.keys()) %}
            {% if correct[column] is not number %}
                {% do duckdeck._text_argument(
                    "apply_edits",
                    "the correction of '" ~ column ~ "'",
                    correct[column],
                    "SQL in quotes",
                ) %}
            {% endif %}
            {% do corrections.append((duckdeck._column(input, column).name, correct[column])) %}
        {% endfor %}
        {% set reads = duckdeck._names_in(check) | sum(start=[]) %}
        {% set uses = (
            reads + correct
            | map("lower")
            | list + duckdeck._names_in(correct.values() | join("\n"))
            | sum(start=[])
        ) %}
        {% do listed.append(
            {
                "reads": reads,
                "uses": uses,
                "name": name,
                "flag": prefix ~ "edit_" ~ name,
                "check": duckdeck._expression(check),
                "corrections": corrections,
            }
        ) %}
    {% endfor %}
    {% do return(listed) %}
{% endmacro %}

{# The columns with kept missing codes that some edit uses, without looking at the code's own
   column. #}
{% macro _edited_codes(input, edits) %}
    {% set names = [] %}
    {% for key, column in input.columns.items() if duckdeck._code_column(input, key) %}
        {% for edit in edits if key in edit.uses and key ~ '_kept_code' not in edit.uses %}
            {% do names.append(column.name) %}
        {% endfor %}
    {% endfor %}
    {% do return(names) %}
{% endmacro %}
