-- Ho and Wong, "Variance Estimation" and "Mean Square Error Estimation".
{{
    duckdeck.imputation_error(
        ref("portion_imputations"),
        id="return_id",
        imputed="imputed",
        truth="truth",
        pseudo_copies="not is_delinquent",
        by=["variable", "method"],
    )
}}
