select state, {{ var('state_targets') | join(', ') }} from {{ ref('stg_state_totals') }}
