-- These schedules were imputed whole, so no line is kept.
-- `keep` would hold a reported one in place.
{{
    duckdeck.prorate(
        ref("imputed"),
        id="return_id",
        parts=["taxes", "interest", "gifts"],
        total="itemized",
        where="imputation_status = 'imputed'",
        keep={},
    )
}}
