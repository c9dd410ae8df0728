{{
    duckdeck.area_weights(
        ref("study_samples"),
        duckdeck.clique_tables(
            ref("study_population"), area="state", cliques=var("study_cliques"), weight="weight"
        ),
        id="record_id",
        weight="weight",
        area="state",
    )
}}
