{# An imputation that another macro can run again: one of ours, or the analyst's own, with its arguments. #}
{% macro _imputer(input, imputation, setup) %}
    {% set macro = input.macro %}
    {% set ours = {'hot_deck': duckdeck.hot_deck, 'ratio_impute': duckdeck.ratio_impute, 'two_stage_impute': duckdeck.two_stage_impute} %}
    {% set imputation = 'hot_deck' if imputation is none else imputation %}
    {% if not (imputation in ours if imputation is string else imputation is callable) %}
        {% do duckdeck._refuse(macro, "imputation must be '" ~ (ours | join("', '")) ~ "', or a macro of your own, without quotes or brackets.") %}
    {% elif setup is not mapping or 'id' not in setup or 'relation' in setup %}
        {% do duckdeck._refuse(macro, "setup must hold the imputation's arguments other than its relation, as in {'id': 'return_id', 'impute': ['taxes']}.") %}
    {% endif %}
    {% set is_own = imputation is not string %}
    {% set levels = duckdeck._cell_levels(macro, setup.get('cells'), setup.get('collapse')) %}
    {% set imputer = {
        'macro': macro, 'input': input, 'name': 'own' if is_own else imputation, 'is_own': is_own, 'run': imputation if is_own else ours[imputation],
        'setup': setup, 'id': setup.id, 'impute': duckdeck._names_argument(macro, 'impute', setup.get('impute')),
        'levels': levels, 'cell_columns': levels | sum(start=[]) | unique | list, 'prefix': setup.get('prefix') or '',
    } %}
    {% do duckdeck._column_argument(input, 'id', imputer.id) %}
    {% do imputer.update(status=duckdeck._quote(imputer.prefix ~ 'imputation_status')) %}
    {% if (imputer.prefix ~ 'imputation_status') | lower in input.columns %}
        {% do duckdeck._refuse(macro, 'the relation is already imputed. Give it as it was before, since the set-up is run here.'
            ~ ' To count only a later step, give that a prefix in setup.') %}
    {% endif %}
    {# The trial checks the arguments, and shows how the analyst's own macro finds its donors. #}
    {% set trial = duckdeck._quietly(imputer.run, input.given, setup) %}
    {% set marks = duckdeck._marks() %}
    {% set added = trial | replace(input.select, '') if input.is_select else trial %}
    {% if marks.donor_relation in added %}
        {% do duckdeck._refuse(macro, "a donor_relation is not supported here: its donors' sampling error is unknown.") %}
    {% endif %}
    {% do imputer.update(is_matched=marks.matched in added, is_limited=marks.max_uses in added, is_dealt=marks.deck in added, trial=trial) %}
    {% do imputer.update(result={'columns': {}}) %}
    {% if is_own and input.columns %}
        {% set result = duckdeck._read_input(macro, trial, 'result of your macro') %}
        {% do imputer.update(result=result) %}
        {% for name in ['imputation_status'] + (['donor_id'] if macro == 'multiple_impute' else []) %}
            {% do duckdeck._column(result, imputer.prefix ~ name) %}
        {% endfor %}
    {% endif %}
    {% do return(imputer) %}
{% endmacro %}

{# A step of the caller's query as an input that has the source's columns, and some more. #}
{% macro _step_input(input, step, added) %}
    {% set columns = dict(input.columns) %}
    {% for name in added if columns %}{% do columns.update({name: {'name': name, 'type': 'BIGINT', 'kind': 'integer'}}) %}{% endfor %}
    {% do return(dict(input, select='select * from ' ~ step, is_select=false, columns=columns, is_read=true)) %}
{% endmacro %}

{# SQL over the result of the analyst's macro: whether any of its steps imputed the row. #}
{% macro _was_imputed(imputer, table='') %}
    {% set tests = [] %}
    {% set statuses = [imputer.prefix ~ 'imputation_status'] + imputer.result.columns | reject('in', imputer.input.columns) | list %}
    {% for name in statuses | unique if name.endswith('imputation_status') %}
        {% do tests.append(table ~ duckdeck._quote(name) ~ " not in ('observed', 'no_donor')") %}
    {% endfor %}
    {% do return('((' ~ (tests | join(' or ')) ~ ') is true)') %}
{% endmacro %}

{# A step for the analyst's macro, in the form in which it got the source: a select, or else a name.
   The mark goes wherever the macro puts that text, so that none of ours looks the step up. #}
{% macro _step_text(input, step) %}
    {% do return(('select * from ' if input.is_select else '') ~ step ~ ' /* ' ~ duckdeck._blind_mark() ~ ' */') %}
{% endmacro %}

{# SQL over the source's columns: whether a row may give, and whether it is to get each column. #}
{% macro _roles(imputer) %}
    {% set setup = imputer.setup %}
    {% set input = imputer.input %}
    {% set gaps = duckdeck._gaps(input, imputer.impute, setup.get('recipients'), setup.get('keep_observed')) %}
    {% set donors = duckdeck._condition_argument(imputer.macro, 'donors', setup.get('donors')) %}
    {% set is_ratio = imputer.name == 'ratio_impute' %}
    {% set gives = [duckdeck._expression(donors or 'true')] + ([duckdeck._expression(gaps.recipients) ~ ' is not true'] if gaps.replaces else []) %}
    {% do gives.extend(duckdeck._has_values(input, [] if is_ratio else imputer.impute)) %}
    {% for name, test in [(setup.get('scale_by'), ' is not null' if is_ratio else ' != 0'), (setup.get('weight'), ' > 0')] if name %}
        {% do gives.append(duckdeck._known_value(input, name) ~ test) %}
    {% endfor %}
    {% do gives.extend(duckdeck._has_values(input, duckdeck._names_argument(imputer.macro, 'match_on', setup.get('match_on')) if imputer.is_matched else [])) %}
    {% do return({'gives': '(' ~ (gives | unique | join(' and ')) ~ ') is true', 'lacks': gaps.lacks}) %}
{% endmacro %}

{# From _source to _data: the imputation as the analyst's own call gives it, with each row's roles. #}
{% macro _first_imputation_steps(imputer) -%}
{% if imputer.is_own -%}
_data as materialized (
{{ imputer.trial }}
)
{%- else %}
{%- set roles = duckdeck._roles(imputer) -%}
_marked as not materialized (
    select
        *, {{ roles.gives }} as _duckdeck_gives
        {%- for test in roles.lacks %},
        {{ test }} as _duckdeck_lacks_{{ loop.index }}
        {%- endfor %}
    from _source
),

_data as materialized (
{{ duckdeck._quietly(imputer.run, duckdeck._step_input(imputer.input, '_marked', []), imputer.setup) }}
)
{%- endif %}
{%- endmacro %}

{# A select that imputes each replicate of a step by itself. The step has the source's columns, a unique
   _duckdeck_slot and a _duckdeck_replicate; the select adds the audit columns, and keeps the slot.

   Ours take all replicates at once, as one more cell column. The analyst's macro is called for each,
   on the steps that _replicate_steps writes, with the slot as its id. #}
{% macro _reimputation(imputer, step, replicates) -%}
    {%- if imputer.is_own %}
    {%- for n in range(1, replicates + 1) %}
    select *, {{ duckdeck._quote(imputer.id) }} as _duckdeck_slot from (
{{ duckdeck._quietly(imputer.run, duckdeck._step_text(imputer.input, step ~ '_' ~ n), imputer.setup) }}
    )
    {{ 'union all' if not loop.last }}
    {%- endfor %}
    {%- else %}
    {%- set levels = [] %}
    {%- for level in imputer.levels %}{% do levels.append(['_duckdeck_replicate'] + level) %}{% endfor -%}
{{ duckdeck._quietly(
    imputer.run, duckdeck._step_input(imputer.input, step, ['_duckdeck_slot', '_duckdeck_replicate']),
    dict(imputer.setup, id='_duckdeck_slot', cells=levels[0], collapse=levels[1:])
) }}
    {%- endif %}
{%- endmacro %}

{% macro _replicate_steps(imputer, step, replicates) -%}
    {%- for n in range(1, replicates + 1) if imputer.is_own %}
{{ step }}_{{ n }} as (
    select * exclude (_duckdeck_slot, _duckdeck_replicate) replace (_duckdeck_slot as {{ duckdeck._quote(imputer.id) }})
    from {{ step }} where _duckdeck_replicate = {{ n }}
),
    {%- endfor %}
{%- endmacro %}

{# Every row came back once, and none of those that needed one of `names` went without. #}
{% macro _sound_imputation(imputer, before, after, names) -%}
    {%- set lacking = [] %}
    {%- for name in imputer.impute if not imputer.is_own %}
        {%- if name | lower in names | map('lower') | list %}{% do lacking.append('_duckdeck_lacks_' ~ loop.index) %}{% endif %}
    {%- endfor %}
    {%- set needed = 'true' if imputer.is_own else 'false' if imputer.name == 'ratio_impute' and imputer.setup.get('recipients') is none else lacking | join(' or ') or 'false' -%}
{{ duckdeck._no_rows(imputer.macro, after, imputer.status ~ " = 'no_donor' and (" ~ needed ~ ')',
        'row(s) found no donor. Add a level to collapse.') }}
    {%- if imputer.is_own %}
    and {{ duckdeck._sound_input(after, dict(imputer.input, argument='imputed rows'), imputer.id) }}
    and {{ duckdeck._no_rows(imputer.macro, '(select (select count(*) from ' ~ before ~ ') - (select count(*) from ' ~ after ~ ') as _lost)',
        '_lost != 0', 'row(s) were lost or added by your macro. It must return every row once.', count='max(abs(_lost))') }}
    {%- endif %}
{%- endmacro %}
