{# Every row once for each `replicate`, imputed by the approximate Bayesian bootstrap (Rubin and Schenker, 1986):
   each replicate's donors are first drawn with replacement from the real ones. #}
{% macro multiple_impute(relation=none, imputation=none, setup=none, replicates=20, seed=none) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% set macro = 'multiple_impute' %}
    {% set input = duckdeck._read_input(macro, relation) %}
    {% set imputer = duckdeck._imputer(input, imputation, setup) %}
    {% set count = duckdeck._whole_argument(macro, 'replicates', replicates, 2, 1000) %}
    {% set seed = duckdeck._seed(macro, seed) %}
    {% if imputer.is_matched or imputer.is_limited or imputer.is_dealt or imputer.name in ('ratio_impute', 'two_stage_impute') %}
        {% do duckdeck._refuse(macro, "Rubin's rules need donors that are drawn independently. Use hot_deck with method='random'"
            ~ ' and no max_uses, or give this imputation to estimate.') %}
    {% endif %}
    {% do duckdeck._refuse_output_names(macro, input.columns, ['replicate']) %}
    {% do duckdeck._record_call(macro, {
        'id': imputer.id, 'impute': imputer.impute, 'levels': imputer.levels, 'prefix': imputer.prefix, 'replicates': count, 'seed': seed
    }) %}
    {% set id, donor_id = duckdeck._quote_all([imputer.id, imputer.prefix ~ 'donor_id']) %}
    {% set outputs = '_duckdeck_slot' if imputer.is_own else '_duckdeck_slot, _duckdeck_replicate' %}

    {% set select -%}
{{ duckdeck._opening(input, '_source') }},

{{ duckdeck._first_imputation_steps(imputer) }},

{{ duckdeck._resampling_steps(imputer, count, seed) }},

_replicas as (
    select _source.*, _slots._slot as _duckdeck_slot, _slots._replicate as _duckdeck_replicate
    from _source inner join _slots on _slots._id = _source.{{ id }}
),
{{ duckdeck._replicate_steps(imputer, '_replicas', count) }}

_reimputed as (
{{ duckdeck._reimputation(imputer, '_replicas', count) }}
)

select _data.*{{ '' if imputer.is_own else ' exclude (_duckdeck_gives, ' ~ (duckdeck._numbered('_duckdeck_lacks', imputer.impute | length) | join(', ')) ~ ')' }}, _all._replicate as replicate
from _data cross join range(1, {{ count + 1 }}) as _all (_replicate)
where _data.{{ imputer.status }} = 'observed' and {{ duckdeck._few_replicate_rows(macro, '_source', count) }}
    {%- if imputer.is_own %} and {{ duckdeck._sound_imputation(imputer, '_source', '_data', []) }}{% endif %}
union all
select _reimputed.* exclude ({{ outputs }}) replace (_own._id as {{ id }}, _giver._id as {{ donor_id }}), _own._replicate
from _reimputed
inner join _slots as _own on _own._slot = _reimputed._duckdeck_slot
left join _slots as _giver on _giver._slot = _reimputed.{{ donor_id }}
where _own._is_recipient
    and {{ duckdeck._no_rows(macro, '_pool_sizes', '_donors < 2 and _is_needed',
        'group(s) of cells have one donor, which gives no variance. Make the cells larger.') }}
    {%- endset %}

    {% do duckdeck._report_rows('found no donor, counted once for each replicate', imputer.status ~ " = 'no_donor'", imputer.levels[0], select) %}
    {% do duckdeck._report_replacing(imputer, select) %}
    {% do return(duckdeck._traced(select, input, imputation=duckdeck._imputation(imputer, method='random', seed=seed, donor_column=imputer.prefix ~ 'donor_id'))) %}
{% endmacro %}

{# Writes _slots: for each replicate the recipients, and a draw in the place of each donor.

   Donors are drawn within their cell. Those of cells that must collapse are drawn together, within the
   columns that no level crosses, since alone they would vary too little. #}
{% macro _resampling_steps(imputer, count, seed) -%}
    {%- set finest = duckdeck._level_names(imputer.cell_columns, imputer.levels[0]) -%}
    {%- set uncrossed = duckdeck._level_names(imputer.cell_columns, duckdeck._uncrossed(imputer.levels)) -%}
    {%- set group = ['_is_own_pool'] + uncrossed -%}
    {%- for name in finest if name not in uncrossed %}{% do group.append('case when _is_own_pool then ' ~ name ~ ' end') %}{% endfor -%}
_roles as (
    select
        *, count(*) filter (where _gives) over ({{ 'partition by ' ~ (finest | join(', ')) if finest }})
            >= {{ [imputer.setup.get('min_donors', 1) | int, 1] | max }} as _is_own_pool
    from (
        select
            {{ ([duckdeck._quote(imputer.id) ~ ' as _id'] + duckdeck._renamed(imputer.cell_columns, '_cell')) | join(', ') }},
            {{ imputer.status }} != 'observed' as _is_recipient, {{ 'not _is_recipient' if imputer.is_own else '_duckdeck_gives' }} as _gives
        from _data
    )
),

_members as materialized (
    select
        *, row_number() over (order by _id) as _record,
        row_number() over (partition by _group, _gives order by _id) as _place
    from (select _id, _gives, _is_recipient, _is_own_pool, dense_rank() over (order by {{ group | join(', ') }}) as _group from _roles)
    where (_gives or _is_recipient) and {{ duckdeck._few_replicate_rows('multiple_impute', '_source', count) }}
),

_pool_sizes as (
    select _group, count(*) filter (where _gives) as _donors, max(_is_recipient and _is_own_pool) as _is_needed from _members group by _group
),

_slots as materialized (
    select _slot, _replicate, _is_recipient, coalesce(_drawn._id, _places._id) as _id
    from (
        select *, case when _gives then ceil(_donors * {{ duckdeck._uniform('(_slot % ' ~ duckdeck._prime() ~ ')', seed, 'donor resample') }}) end as _pick
        from (
            select _id, _group, _gives, _is_recipient, _donors, _replicate, _record * {{ count }} + _replicate as _slot
            from _members inner join _pool_sizes using (_group) cross join range(1, {{ count + 1 }}) as _all (_replicate)
        )
    ) as _places
    left join (select _id, _group, _place from _members where _gives) as _drawn on _drawn._group = _places._group and _drawn._place = _places._pick
)
{%- endmacro %}
