{# The value that describes an imputation. docs/macros.md lists its keys, under describe_imputation.

   `plan` gives those that it has under the same names, and `facts` the rest. #}
{% macro _imputation(plan) %}
    {% set levels = plan.get('levels') or [[]] %}
    {% set prefix = plan.get('prefix') %}
    {% set gaps = plan.get('gaps') or {'recipients': plan.get('recipients'), 'replaces': false} %}
    {% set description = {
        'macro': plan.input.macro, 'method': plan.get('method'), 'id': plan.id, 'impute': plan.get('impute', []),
        'recipients': gaps.recipients, 'replaces_observed': gaps.replaces, 'donors': plan.get('donors'),
        'has_donor_relation': plan.get('has_donor_relation', false),
        'cells': levels[0], 'collapse': levels[1:], 'min_donors': plan.get('min_donors', 1),
        'match_on': plan.get('match_on', []), 'scale_by': plan.get('scale_by'), 'weight': plan.get('weight'),
        'max_uses': plan.get('max_uses'), 'seed': plan.get('seed'),
        'status_column': none if prefix is none else prefix ~ 'imputation_status', 'donor_column': none,
    } %}
    {% do return(dict(description, **kwargs)) %}
{% endmacro %}
