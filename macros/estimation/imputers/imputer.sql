{# An imputation that another macro can run again: one of ours, or the analyst's own, with its
   arguments. Its `input` is the caller's, with the id that the set-up names. #}
{% macro _imputer(input, imputation, setup) %}
    {% set macro = input.macro %}
    {% set imputation = "hot_deck" if imputation is none else imputation %}
    {% set is_own = imputation is not string %}
    {% if imputation == "complete" %}
        {% do duckdeck._refuse(
            macro,
            "complete cannot be run here. For standard errors, call it with replicates=20, "
            "and give its result to estimate with replicate='replicate'.",
        ) %}
    {% elif not ((imputation is callable) if is_own else imputation in duckdeck._repeatable()) %}
        {% do duckdeck._refuse(
            macro,
            "imputation must be '"
            ~ (duckdeck._repeatable() | join("', '"))
            ~ "', or a macro of your own, without quotes or brackets.",
        ) %}
    {% elif setup is not mapping or "id" not in setup or "relation" in setup %}
        {% do duckdeck._refuse(
            macro,
            "setup must hold the imputation's arguments other than its relation, "
            "as in {'id': 'return_id', 'impute': ['taxes']}.",
        ) %}
        {% elif ((setup.get("prefix") or "") ~ "imputation_status") | lower in input.columns %}
        {% do duckdeck._refuse(
            macro,
            "the relation is already imputed. Give it as it was before, "
            "since the set-up is run here."
            ~ " To count only a later step, give that a prefix in setup.",
        ) %}
    {% endif %}
    {% set input = duckdeck._identified(input, setup.id, false) %}
    {% set imputer = dict(
        macro=macro,
        input=input,
        name="own" if is_own else imputation,
        is_own=is_own,
        run=imputation if is_own else duckdeck[imputation],
        id=input.id,
        setup=dict(setup, id=input.id),
    ) %}
    {# The trial checks the arguments, and its calls describe themselves. #}
    {% set trial = duckdeck._trial(
        imputer.run,
        duckdeck._own_input(input) if is_own else input.given,
        imputer.setup if is_own else setup,
    ) %}
    {% for call in trial.calls if is_own and call._is_numbered
        and input.given | string | trim in call.input %}
        {% do duckdeck._refuse(
            macro,
            "your macro is run again on steps whose columns cannot be looked up. Give its call of "
            ~ call.macro
            ~ " a prefix.",
        ) %}
    {% endfor %}
    {% for call in trial.calls if call.macro == 'hot_deck' and call.arguments.get('edits') %}
        {% do duckdeck._refuse(
            macro,
            "hot_deck's edits are not supported here: no variance estimator allows for a donor "
            "that the edits chose, or for adjusted values. Leave edits out of the set-up.",
        ) %}
    {% endfor %}
    {% set described = trial.calls | map(attribute="imputation") | select | list %}
    {% if described | selectattr("has_donor_relation") | rejectattr(
        "method", "eq", "rules"
    ) | list %}
        {% do duckdeck._refuse(
            macro,
            "a donor_relation is not supported here: its donors' sampling error is unknown.",
        ) %}
    {% endif %}
    {% do imputer.update(
        duckdeck._own_imputer(imputer, trial.sql, described)
        if is_own
        else duckdeck._our_imputer(imputer, described[-1])
    ) %}
    {% do return(
        dict(
            imputer,
            status=duckdeck._quote(imputer.description.status_column),
            impute=imputer.description.impute,
            cell_columns=imputer.levels | sum(start=[]) | unique | list,
        )
    ) %}
{% endmacro %}

{# `is_pooled` says that a value comes from all of a cell's donors, column by column, and not from
   one. #}
{% macro _our_imputer(imputer, description) %}
    {% set keeps = imputer.setup.get("keep_observed") %}
    {% do return(
        dict(
            description=description,
            levels=[description.cells] + description.collapse,
            result=imputer.input,
            gaps=duckdeck._gaps(
                imputer.input, description.impute, description.recipients, keeps
            ),
            is_matched=description.match_on or description.max_uses,
            is_pooled=not description.donor_column,
        )
    ) %}
{% endmacro %}
