{% set units %}
    select * from {{ ref("dividend_roles") }} where is_hidden or is_copy
{% endset %}
{% set scored = duckdeck.score(units, id="return_id", coefficients=ref("dividend_models")) %}

{{
    duckdeck.imputation_error(
        scored,
        id="return_id",
        imputed="prediction",
        truth="true_has_dividends",
        pseudo_copies="is_copy",
    )
}}
