-- Fisher and Lin, Tables 1 to 6: the population is banded as the sample is.
{% set banded = duckdeck.apply_bands(ref("stg_state_population"), ref("state_bands")) %}

-- Equation A2: each state's marginal table of each clique.
{% set cliques = var("state_cliques") %}
{{
    duckdeck.clique_tables(
        banded,
        area="state",
        weight="returns",
        cliques=ref("state_graph_steps") if cliques == "searched" else cliques,
    )
}}
