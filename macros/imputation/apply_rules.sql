{# Every row of the relation, with `rules` applied to those that `matches` gives a donor. #}
{% macro apply_rules(
    relation=none, matches=none, id=none, rules=none, donor_relation=none, new_columns=none, prefix=none
) %}
    {% if not execute %}{% do return('select 1') %}{% endif %}
    {% do duckdeck._text_argument('apply_rules', 'id', id, "a column's name") %}
    {% set input = dict(duckdeck._read_input('apply_rules', relation), allows_codes=true) %}
    {% set pairs = duckdeck._read_input('apply_rules', matches, 'matches') %}
    {% set donor_input = {'select': 'select * from _input', 'is_select': false} if donor_relation is none
        else dict(duckdeck._read_input('apply_rules', donor_relation, 'donor_relation'), allows_codes=true) %}
    {% for table, name in [(input, id), (pairs, 'recipient_id'), (pairs, 'donor_id')] %}
        {% do duckdeck._column(table, name) %}
    {% endfor %}
    {% do duckdeck._require_alike(input, pairs, [id], ['recipient_id']) %}
    {% do duckdeck._require_alike(input if donor_relation is none else donor_input, pairs, [id], ['donor_id']) %}
    {% set prefix = duckdeck._prefix(input, prefix, ['donor_id', 'imputation_status'], may_number=true) %}
    {% set listed = duckdeck._listed_rules(input, id, rules, new_columns) %}
    {% set key = duckdeck._quote(id) %}
    {% do duckdeck._record_call('apply_rules', {'id': id, 'rules': rules, 'prefix': prefix}) %}

    {% set select -%}
{{ duckdeck._opening(input) }},

{{ duckdeck._input_step('_donor_input', donor_input) }},

{{ duckdeck._input_step('_pairs', pairs) }},

_matches as (
    select recipient_id, donor_id from _pairs
),

{{ duckdeck._filling_steps(input, id, listed, prefix) }}

{{ duckdeck._filled_rows(id, listed, prefix) }}
where {{ duckdeck._sound_input('_input', input, id, duckdeck._columns_read(listed, input)) }}
    {%- if donor_relation is not none %}
    and {{ duckdeck._sound_input('_donor_input', donor_input, id, duckdeck._columns_read(listed, donor_input)) }}
    {%- endif %}
    {%- for check in duckdeck._rules_spare_codes(listed, key, input, input if donor_relation is none else donor_input) %}
    and {{ check }}
    {%- endfor %}
    and {{ duckdeck._sound_input('_matches', pairs, 'recipient_id') }}
    and {{ duckdeck._no_rows('apply_rules', '_matches', 'recipient_id not in (select ' ~ key ~ ' from _input)',
        'recipient(s) in the matches are not in the relation. Use the relation that was matched.') }}
    and {{ duckdeck._no_rows('apply_rules', '_matches',
        'donor_id is not null and donor_id not in (select ' ~ key ~ ' from _donor_input)',
        'donor(s) in the matches are not in the relation. If they are in another, give it as donor_relation.') }}
    {%- if donor_relation is none %}
    and {{ duckdeck._no_rows('apply_rules', '_matches', 'donor_id in (select recipient_id from _matches)',
        'donor(s) in the matches are recipients too. If they come from another relation, give it as donor_relation.') }}
    {%- if not pairs.columns or 'from_donor_relation' in pairs.columns %}
    {#- If the matches lack the column, the name falls through to the false outside. #}
    and (select {{ duckdeck._no_rows('apply_rules', '_pairs', 'from_donor_relation',
        'row(s) of the matches have donors from a donor_relation. Give it to apply_rules too.') }}
        from (select false as from_donor_relation))
    {%- endif %}
    {%- endif %}
    {%- endset %}

    {% do duckdeck._report_unfilled(prefix, [], select) %}
    {% set results = listed | rejectattr('role', 'eq', 'working') | map(attribute='name') | list %}
    {% if results %}{% do duckdeck._report_nulls('got a null from a rule', prefix, 'imputed', results, select) %}{% endif %}
    {% do return(duckdeck._traced(select, input, imputation=duckdeck._imputation(dict(input=input, id=id, prefix=prefix, method='rules', impute=results, has_donor_relation=donor_relation is not none), replaces_observed=true, donor_column=prefix ~ 'donor_id'))) %}
{% endmacro %}

{% macro _listed_rules(input, id, rules, new_columns) %}
    {% if rules is not mapping or not rules %}
        {% do duckdeck._refuse('apply_rules', "rules must map columns to SQL, as in {'taxes': 'donor.taxes'}.") %}
    {% endif %}
    {% set names = duckdeck._names_argument('apply_rules', 'rules', rules.keys()) | map('lower') | list %}
    {% set added = duckdeck._names_argument('apply_rules', 'new_columns', new_columns) | map('lower') | list %}
    {% for name in added if name not in names or name in input.columns %}
        {% do duckdeck._refuse('apply_rules', "new_columns names '" ~ name ~ "', which "
            ~ ('the relation already has.' if name in names else 'has no rule.')) %}
    {% endfor %}
    {% set listed = [] %}
    {% for name, sql in rules.items() %}
        {% set role = 'adds' if name | lower in added
            else 'working' if name.startswith('_') and name | lower not in input.columns
            else 'replaces' %}
        {% if name | lower == id | lower %}
            {% do duckdeck._refuse('apply_rules', "no rule may change the id, '" ~ id ~ "'.") %}
        {% elif role == 'replaces' and input.columns and name | lower not in input.columns %}
            {% do duckdeck._refuse('apply_rules', "the relation has no column '" ~ name ~ "'."
                ~ duckdeck._did_you_mean(name, input.columns)
                ~ " To add it, list it in new_columns; for a working value, call it '_" ~ name ~ "'.") %}
        {% elif sql is not number %}
            {% do duckdeck._text_argument('apply_rules', "the rule for '" ~ name ~ "'", sql, 'SQL in quotes') %}
        {% endif %}
        {% do listed.append({
            'name': duckdeck._column(input, name).name if role == 'replaces' else name, 'sql': sql | string, 'role': role
        }) %}
    {% endfor %}
    {% do return(listed) %}
{% endmacro %}

{# The columns of some kinds that rules name after `role`. least() and comparisons would turn a float's NaN into a number. #}
{% macro _columns_read(rules, input, role='', kinds=['float']) %}
    {% set sql = rules | map(attribute='sql') | join(' ') | lower | replace('"', '') ~ ' ' %}
    {% set names = [] %}
    {% for key, column in input.columns.items() if kinds is none or column.kind in kinds %}
        {% for after in sql.split(role ~ '.' ~ key)[1:] if not (after[:1].isalnum() or after[:1] == '_') %}
            {% do names.append(column.name) %}
        {% endfor %}
    {% endfor %}
    {% do return(names) %}
{% endmacro %}

{# No rule may read or overwrite a kept missing code, unless the rules look at the code's own column. #}
{% macro _rules_spare_codes(rules, key, input, donor_input) %}
    {% set checks = [] %}
    {% set replaced = rules | selectattr('role', 'eq', 'replaces') | map(attribute='name') | list %}
    {% for role, side, step, written in [('recipient', input, '_input', replaced), ('donor', donor_input, '_donor_input', [])] if side.columns %}
        {% set read = duckdeck._columns_read(rules, side, role, none) %}
        {% for name in (read + written) | unique if duckdeck._code_column(side, name) and (name ~ '_kept_code') | lower not in read | map('lower') | list %}
            {% do checks.append(duckdeck._no_rows('apply_rules', step,
                duckdeck._code_column(side, name) ~ ' is not null and ' ~ key ~ ' in (select ' ~ role ~ '_id from _matches)',
                role ~ '(s) hold a kept missing code in ' ~ duckdeck._quote(name) ~ '. Leave them out of the matches, or have the rules test '
                ~ role ~ '.' ~ duckdeck._code_column(side, name) ~ '.')) %}
        {% endfor %}
    {% endfor %}
    {% do return(checks) %}
{% endmacro %}
