{{
    duckdeck.match_donors(
        duckdeck.score(ref("dividend_units"), "return_id", ref("dividend_match_model")),
        id="return_id",
        recipients="is_hidden",
        match_on="prediction",
        max_uses=1,
    )
}}
