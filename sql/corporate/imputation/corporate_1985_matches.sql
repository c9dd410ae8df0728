-- Czajka, modification 2: whether a set changes is imputed apart from how much.
-- Modification 5: the first is drawn from smoothed probabilities, in the `probability_cells`.
-- Modification 6: the second comes from the changed donor with the nearest original amount, in
-- broader `cells` that collapse to a least size. corporate_moves takes its relative change.
{{
    duckdeck.two_stage_impute(
        ref("corporate_1985_cells"),
        id="set_id",
        impute=["is_changed"],
        recipients="needs_imputing",
        keep_observed=false,
        donors="may_donate",
        probability_cells=["share_class", "industry_1982", "industry_1985", "size_group"],
        cells=["items_present", "is_financial", "industry_1982", "size_group"],
        collapse=[
            ["items_present", "is_financial", "industry_1982"],
            ["items_present", "is_financial", "sector"],
            ["items_present", "is_financial"],
        ],
        min_donors=var("corporate_min_donors_1985"),
        match_on="original",
    )
}}
