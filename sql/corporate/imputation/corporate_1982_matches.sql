-- Hinkins and Scheuren, section 3: one donor serves all of a return's schedules. Where
-- n' - n'' = r n'' + t, the deck uses every donor r times, and t of them once more.
-- A cell collapses up Figure 1 until it has the two donors that the note to Table 1 asks for.
{% set levels = var("corporate_levels_1982") %}

{{
    duckdeck.match_donors(
        ref("corporate_1982_cells"),
        id="return_id",
        recipients="needs_imputing",
        donors="may_donate",
        cells=levels[0],
        collapse=levels[1:],
        min_donors=2,
        method="deck",
    )
}}
