{# Name -> SQL for what is calibrated to. No credit is among them, nor the amount of AMT. #}
{% macro study_targets(extended) %}
    {% set targets = {} %}
    {% set agi_class = duckdeck.band('agi', [0, 25000, 50000, 75000, 100000, 200000, 500000]) %}
    {% for n in range(1, 9) %}
        {% do targets.update({'returns_' ~ n: agi_class ~ ' = ' ~ n}) %}
        {% if n > 1 %}{% do targets.update({'agi_' ~ n: 'agi * cast(' ~ agi_class ~ ' = ' ~ n ~ ' as integer)'}) %}{% endif %}
    {% endfor %}
    {% for name in ['exemptions', 'wages', 'state_local_tax', 'real_estate_tax', 'mortgage_interest'] %}
        {% do targets.update({name: name}) %}
    {% endfor %}
    {% if not extended %}{% do return(targets) %}{% endif %}

    {% set earnings_class = duckdeck.band('earnings', [0, 10000, 20000, 30000, 50000, 100000]) %}
    {% for n in range(1, 8) %}
        {% set is_in = earnings_class ~ ' = ' ~ n %}
        {% do targets.update({'children_' ~ n: 'children * cast(' ~ is_in ~ ' as integer)'}) %}
        {% if n > 1 %}{% do targets.update({'earners_' ~ n: is_in}) %}{% endif %}
        {% if 1 < n < 7 %}{% do targets.update({'parents_' ~ n: 'children > 0 and ' ~ is_in}) %}{% endif %}
    {% endfor %}
    {% for low, high in [(0, 15000), (15000, 30000), (30000, 50000)] %}
        {% set works = 'is_worker and earnings > ' ~ low ~ ' and earnings <= ' ~ high ~ ' and agi <= ' ~ (high + 5000) %}
        {% do targets.update({'working_families_' ~ loop.index: works ~ ' and has_dependants'}) %}
        {% if loop.first %}{% do targets.update({'lone_workers': works ~ ' and not has_dependants'}) %}{% endif %}
    {% endfor %}
    {% do return(dict(
        targets,
        joint_returns='filing_status = 2', head_of_household_returns='filing_status = 4',
        real_estate_returns='real_estate_tax > 0', returns_over_300k='agi > 300000', amt_returns='amt > 0',
        taxes_paid_7='(state_local_tax + real_estate_tax) * cast(' ~ agi_class ~ ' = 7 as integer)',
        taxes_paid_8='(state_local_tax + real_estate_tax) * cast(' ~ agi_class ~ ' = 8 as integer)'
    )) %}
{% endmacro %}
