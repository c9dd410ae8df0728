-- One donor serves all of a return's schedules. Two donors a cell let a variance be computed.
{{ duckdeck.match_donors(
    ref('corporate_1982_cells'), id='return_id', recipients='needs_imputing', donors='may_donate',
    cells=var('corporate_levels_1982')[0], collapse=var('corporate_levels_1982')[1:], min_donors=2,
    method='deck'
) }}
