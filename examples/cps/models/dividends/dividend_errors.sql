{{ duckdeck.imputation_error(
    duckdeck.score(
        'select * from ' ~ ref('dividend_roles') ~ ' where is_hidden or is_copy',
        id='return_id', coefficients=ref('dividend_models')
    ),
    id='return_id', imputed='prediction', truth='true_has_dividends', pseudo_copies='is_copy'
) }}
