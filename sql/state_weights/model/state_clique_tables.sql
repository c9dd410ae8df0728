{{ duckdeck.clique_tables(
    duckdeck.apply_bands(ref('stg_state_population'), ref('state_bands')),
    area='state', weight='returns',
    cliques=ref('state_graph_steps') if var('state_cliques') == 'searched' else var('state_cliques')
) }}
