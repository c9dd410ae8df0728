{{
    duckdeck.hot_deck(
        ref("banded"),
        id="return_id",
        impute=["taxes", "interest", "gifts"],
        recipients="itemized > 0 and taxes + interest + gifts = 0",
        keep_observed=false,
        cells=["filing_status", "agi_band"],
        collapse=[["filing_status"]],
        min_donors=2,
        match_on="itemized",
        scale_by="itemized",
    )
}}
