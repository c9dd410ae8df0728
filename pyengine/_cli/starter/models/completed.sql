{{ duckdeck.prorate(
    ref('imputed'), id='return_id',
    parts=['taxes', 'interest', 'gifts'], total='itemized',
    where="imputation_status = 'imputed'"
) }}
