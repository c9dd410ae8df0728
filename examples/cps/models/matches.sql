-- Yamashita, steps 2 and 4: each blank form takes the filed one whose deduction is closest.
{{
    duckdeck.match_donors(
        ref("blanked"),
        id="return_id",
        recipients="itemized_deduction > 0 and total_before_limit = 0",
        cells=["filing_status", "agi_class", "family_size"],
        collapse=[["filing_status", "agi_class"], ["agi_class"]],
        min_donors=5,
        match_on="itemized_deduction",
    )
}}
