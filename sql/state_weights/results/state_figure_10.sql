-- As in the paper, without the other areas.
{{ duckdeck.area_scores('select * from ' ~ ref('state_comparison') ~ " where state != 'OA'", by=['method', 'is_targeted']) }}
