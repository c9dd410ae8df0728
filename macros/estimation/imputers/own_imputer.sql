{# The analyst's macro is known by its set-up, its columns, and the calls of ours that it
   `described`. #}
{% macro _own_imputer(imputer, sql, described) %}
    {% set input, setup = imputer.input, imputer.setup %}
    {% set prefix = setup.get("prefix") or "" %}
    {% set plan = dict(
        input=input,
        prefix=prefix,
        method="own",
        impute=duckdeck._names_argument(input.macro, "impute", setup.get("impute")),
        levels=duckdeck._cell_levels(
            input.macro, setup.get("cells"), setup.get("collapse")
        ),
        min_donors=[setup.get("min_donors", 1) | int, 1] | max,
    ) %}
    {% set is_matched = (
        described | selectattr("match_on") | list
        or described | selectattr("max_uses") | list
    ) %}
    {% set description = duckdeck._imputation(
        plan,
        donor_column=prefix ~ "donor_id",
        variance_methods=[] if is_matched else ["bootstrap"],
        has_independent_draws=not (
            is_matched or "deck" in described | map(attribute="method") | list
        ),
    ) %}
    {% set result = (
        duckdeck._read_input(input.macro, sql, "result of your macro")
        if input.columns
        else {"columns": {}}
    ) %}
    {% for name in [description.status_column] + (
        [description.donor_column] if input.macro == "multiple_impute" else []
    ) %}
        {% do duckdeck._column(result, name) %}
    {% endfor %}
    {% do return(
        dict(
            description=description,
            levels=plan.levels,
            result=result,
            sql=sql,
            gaps=duckdeck._gaps(input, plan.impute, none, none),
            is_matched=is_matched | length > 0,
            is_pooled=false,
        )
    ) %}
{% endmacro %}

{# The source as the analyst gave it, or else with its working id. #}
{% macro _own_input(input) %}
    {% if not input.id_columns[1:] %} {% do return(input.given) %} {% endif %}
    {% set select = input.select if input.is_select else "(" ~ input.select ~ ")" %}
    {% do return(select if input.columns else duckdeck._note_blind(select)) %}
{% endmacro %}

{# A step of the caller's query, in the form in which the macro got the source: a select, or else a
   name. #}
{% macro _step_text(input, step) %}
    {% set name = duckdeck._note_blind(step ~ " /* a step of duckdeck." ~ input.macro ~ " */") %}
    {% do return(("select * from " if input.is_select else "") ~ name) %}
{% endmacro %}

{# SQL over the result of the analyst's macro: whether any of its steps imputed the row. #}
{% macro _was_imputed(imputer, table="") %}
    {% set tests = [] %}
    {% set statuses = (
        [imputer.description.status_column] + imputer.result.columns
        | reject("in", imputer.input.columns)
        | list
    ) %}
    {% for name in statuses | unique if name.endswith('imputation_status') %}
        {% do tests.append(table ~ duckdeck._quote(name) ~ " not in ('observed', 'no_donor')") %}
    {% endfor %}
    {% do return("((" ~ (tests | join(" or ")) ~ ") is true)") %}
{% endmacro %}
