{# The description of the imputation whose SQL is `call`, for the analyst's own Jinja to read. #}
{% macro describe_imputation(call=none) %}
    {% if not execute %}
        {# dbt renders each model once with no database, and the analyst's loops must get through
           that. #}
        {% set input = {"macro": none, "id": "", "id_columns": []} %}
        {% do return(duckdeck._imputation({"input": input, "prefix": ""}, donor_column="")) %}
    {% endif %}
    {% for made in duckdeck._memory().calls | reverse
        if made.imputation and made.output == call | string | trim %}
        {# A copy, so that the build's record stays as it is. #}
        {% do return(fromjson(tojson(made.imputation))) %}
    {% endfor %}
    {% do duckdeck._refuse(
        "describe_imputation",
        "give it what an imputation returned in this model, "
        "as in describe_imputation(duckdeck.hot_deck(...)).",
    ) %}
{% endmacro %}
