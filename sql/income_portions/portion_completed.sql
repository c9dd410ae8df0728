-- Ho and Wong, "Regression Model Based Imputation": the timely filers' model fills the others' y0.
{{
    duckdeck.logistic_impute(
        ref("portion_variables"),
        id="return_id",
        impute="y0",
        coefficients=ref("portion_models"),
        outcome="y0_is_one",
        method=var("portion_method", "fractional"),
    )
}}
