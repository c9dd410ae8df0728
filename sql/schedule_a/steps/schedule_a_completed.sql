-- Steps 7 and 8: share out lines 16 and 21 as the donor did. A zero line stays zero.
with completed as (
{{ duckdeck.prorate(
    duckdeck.prorate(
        ref('schedule_a_details'), id='return_id',
        parts=['line_13', 'line_14', 'line_15'], total='line_16',
        where="imputation_status = 'imputed'", keep={}
    ),
    id='return_id', parts=['line_19', 'line_20'], total='line_21',
    where="imputation_status = 'imputed' and line_19 + line_20 > 0", keep={}
) }}
)

select * exclude (detail_donor_id, detail_imputation_status) from completed
