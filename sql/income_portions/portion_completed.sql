{{ duckdeck.logistic_impute(
    ref('portion_variables'), id='return_id', impute='y0',
    coefficients=ref('portion_models'), outcome='y0_is_one', method=var('portion_method', 'fractional')
) }}
