{{ duckdeck.weighted_sample(
    'select * from ' ~ ref('state_sample') ~ ' where is_filer',
    id='return_id', weight='weight', size=var('state_resample_size')
) }}
