{# Applies a table of coefficients. Its terms are read while compiling; its numbers stay in SQL. #}
{% macro _scoring_plan(macro, relation, id, coefficients, outcome, seed) %}
    {% do duckdeck._text_argument(macro, 'id', id, "a column's name") %}
    {% set input = duckdeck._read_input(macro, relation) %}
    {% do duckdeck._column(input, id) %}
    {% set model = duckdeck._read_input(macro, coefficients, 'coefficients') %}
    {% if outcome is not none %}
        {% do model.update(select='select * from (' ~ model.select ~ '\n) where outcome = ' ~ duckdeck._literal(outcome)) %}
    {% endif %}
    {% set plan = {
        'macro': macro, 'id': id, 'input': input, 'model': model, 'seed': duckdeck._seed(macro, seed),
        'has_replicates': 'replicate' in model.columns, 'terms': [], 'numbers': [], 'categories': {},
    } %}
    {% if not duckdeck._is_readable(model) %}{% do return(plan) %}{% endif %}
    {% for name in ['term', 'estimate', 'variable', 'level', 'levels', 'outcome', 'link', 'format_version'] %}
        {% do duckdeck._column(model, name) %}
    {% endfor %}

    {# A table that went through a CSV file has nulls for its empty text. #}
    {% set found = run_query(
        "select term, coalesce(cast(variable as varchar), ''), coalesce(cast(levels as varchar), ''), link, format_version, "
        ~ 'count(*) - count(distinct ' ~ ('replicate' if plan.has_replicates else '0') ~ '), '
        ~ 'count(*) - count(*) filter (where isfinite(estimate)), min(outcome), min(' ~ ('replicate' if plan.has_replicates else '0') ~ ') '
        ~ 'from (\n' ~ model.select ~ '\n) group by 1, 2, 3, 4, 5 order by 2, 1'
    ).rows %}
    {% if not found and outcome is not none %}
        {% do duckdeck._refuse(macro, "the coefficients have no outcome '" ~ outcome ~ "'. See their column outcome; case matters.") %}
    {% elif not found or found[0][0] != 'intercept' %}
        {% do duckdeck._refuse(macro, 'the coefficients have no intercept. Give a whole table from a fit.') %}
    {% endif %}
    {% for term, variable, levels, link, version, repeats, gaps, _, _ in found %}
        {% if version != 1 or link not in ('logit', 'identity') %}
            {% do duckdeck._refuse(macro, 'the coefficients are in a format that this version does not know. Upgrade duckdeck.') %}
        {% elif repeats or link != found[0][3] or term in plan.terms | map(attribute='name') | list %}
            {% do duckdeck._refuse(macro, "the coefficients hold more than one model: '" ~ term ~ "' does not fit in. Choose one with outcome.") %}
        {% elif gaps %}
            {% do duckdeck._refuse(macro, "the estimate of '" ~ term ~ "' is null or infinite. Fit the model again.") %}
        {% endif %}
        {% set column = duckdeck._column(input, variable) if variable else none %}
        {% if levels %}
            {% do plan.categories.update({variable: fromjson(levels)}) %}
        {% elif variable %}
            {% do duckdeck._require_numbers(input, 'the model', [] if column.kind == 'boolean' else [variable]) %}
            {% do plan.numbers.append(variable) %}
        {% endif %}
        {# The level is read from the term, which no file reader takes for a number. #}
        {% do plan.terms.append({'name': term, 'variable': variable, 'level': term[variable | length + 1:] if levels else none}) %}
    {% endfor %}
    {% do return(dict(plan, is_logistic=found[0][3] == 'logit', outcome=found[0][7], has_full_fit=found[0][8] == 0)) %}
{% endmacro %}

{# Writes _scores (_id, _replicate, _prediction, _zero_one) for the chosen rows and replicates. #}
{% macro _scoring_steps(plan, rows, replicates) -%}
    {%- set prime = duckdeck._prime() -%}
-- one row a replicate; a term that it did not select counts for nothing
_coefficients as (
    select
        _replicate
        {%- for term in plan.terms %},
        coalesce(max(estimate) filter (where term = {{ duckdeck._literal(term.name) }}), 0) as _b_{{ loop.index }}
        {%- endfor %}
    from (
        select *, {{ 'replicate' if plan.has_replicates else 0 }} as _replicate from (
            {{ plan.model.select }}
        )
    )
    where {{ replicates }}
    group by _replicate
),

_terms as (
    select
        {{ duckdeck._quote(plan.id) }} as _id
        {%- for term in plan.terms %},
        {%- set column = duckdeck._quote(term.variable) %}
        {% if not term.variable %}1e0
        {%- elif term.level is none %}cast({{ column }} as double)
        {%- else %}cast(cast({{ column }} as varchar) = {{ duckdeck._literal(term.level) }} as double)
        {%- endif %} as _x_{{ loop.index }}
        {%- endfor %}
    from _input
    where {{ rows }}
    {%- if plan.has_replicates %}
        and {{ duckdeck._few_replicate_rows(plan.macro, '_input', '(select count(*) from _coefficients)') }}
    {%- endif %}
),

_linear as (
    select
        _id, _replicate,
        {% for term in plan.terms %}{{ '' if loop.first else ' + ' }}_b_{{ loop.index }} * _x_{{ loop.index }}{% endfor %} as _sum,
        ({{ duckdeck._draw('_key', plan.seed, 'zero one record') }}
            + {{ duckdeck._draw('cast(_replicate as bigint)', plan.seed, 'zero one replicate') }}) % {{ prime }} as _pair_key
    from {{ duckdeck._keyed(plan, '_terms', plan.input) }}
    cross join _coefficients
),

_scores as (
    {%- if plan.is_logistic %}
    select *, cast(_prediction > {{ duckdeck._uniform('_pair_key', plan.seed, 'zero one ' ~ plan.outcome) }} as integer) as _zero_one
    from (select *, 1 / (1 + exp(case when _sum < -700 then 700 else -_sum end)) as _prediction from _linear)
    {%- else %}
    select *, _sum as _prediction from _linear
    {%- endif %}
)
{%- endmacro %}

{% macro _scoring_checks(plan, rows) -%}
{{ duckdeck._sound_input('_input', plan.input, plan.id, plan.numbers) }}
    {%- for variable, levels in plan.categories.items() %}
    {%- set known = [] %}
    {%- for level in levels %}{% do known.append(duckdeck._literal(level)) %}{% endfor %}
    and {{ duckdeck._no_rows(plan.macro, '_input',
        rows ~ ' and cast(' ~ duckdeck._quote(variable) ~ ' as varchar) not in (' ~ (known | join(', ')) ~ ')',
        'row(s) have a category of ' ~ duckdeck._quote(variable) ~ ' that the model never saw. Recode it, or fit again.') }}
    {%- endfor %}
{%- endmacro %}
