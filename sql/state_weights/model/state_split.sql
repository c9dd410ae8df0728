{{ duckdeck.area_weights(
    ref('state_sample'), ref('state_clique_tables'),
    id='return_id', weight='weight', area='state', prior_strength=var('state_prior_strength')
) }}
