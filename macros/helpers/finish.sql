{# Puts a call's SQL together, and remembers the call. Every macro that returns a table ends here.

   `steps` are its CTEs after the input, and `rows` its final select. By name it may also take:
   - imputation: its description, from _imputation;
   - matches: a select over the steps, of each recipient_id with its cell_level and any donor_id;
     or true, if its rows are those;
   - setup: the arguments that would repeat it;
   - changes: what it may have changed, from _changes, if that is not what it imputed. #}
{% macro _finish(plan, steps, rows, imputation=none, matches=none, setup=none, changes=none) %}
    {% set input = plan.input %}
    {% set changes = changes or duckdeck._imputed_changes(plan, imputation) %}
    {% set opening = duckdeck._opening(input) ~ (",\n\n" ~ steps | trim if steps else "") %}
    {% set select = opening ~ duckdeck._ending(input, rows | trim, changes) %}
    {% if not input.columns and not duckdeck._is_blind(input.select) %}
        {% do duckdeck._note_blind(duckdeck._opening(input)) %}
    {% endif %}
    {% if plan.get("summary") %}
        {% do duckdeck._memory().calls.append(
            dict(
                macro=input.macro,
                arguments=plan.summary,
                setup=setup,
                imputation=imputation,
                runs=plan.imputer.description if plan.get("imputer") else none,
                key=input.get("key"),
                _is_numbered=plan.get("is_numbered"),
                input=input.own_select,
                output=select,
                matches=(
                    select
                    if matches is true
                    else opening ~ "\n" ~ matches if matches else none
                ),
            )
        ) %}
    {% endif %}
    {% do return(select) %}
{% endmacro %}

{# The final select, with its changes on record and its working id dropped. #}
{% macro _ending(input, rows, changes) %}
    {% set ending = duckdeck._tracked_rows(input, changes) if changes else none %}
    {% if not ending and input.get("returns_working_id") %}
        {% set ending = "select * exclude (" ~ input.id ~ ") from _result" %}
    {% endif %}
    {% do return(
        ",\n\n_result as (\n" ~ rows ~ "\n)\n\n" ~ ending | trim
        if ending
        else "\n\n" ~ rows
    ) %}
{% endmacro %}
