-- Fisher and Lin, section 3: a record's weight in a state is its own times p(state | x), which is
-- equation 3. Section 3.1: non-filers are split as filers are.
{{
    duckdeck.area_weights(
        ref("state_sample"),
        ref("state_clique_tables"),
        id="return_id",
        weight="weight",
        area="state",
        prior_strength=var("state_prior_strength"),
    )
}}
