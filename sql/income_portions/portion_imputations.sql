with
    -- Ho and Wong, "Creating Bootstrap Imputations", the last three steps: every replicate's model
    -- is applied to the delinquent filers and to the pseudo-copies.
    scores as (
        {% for variable in ["y0", "y1", "y2"] %}
            {% set filers %}
                select * from {{ ref("portion_roles") }}
                where is_delinquent or {{ variable }}_is_copy
            {% endset %}
            {% set outcome %}{{ variable }}_is_one{% endset %}
            {% set scored = duckdeck.score(
                filers,
                id="return_id",
                coefficients=ref("portion_models"),
                outcome=outcome,
            ) %}

            select
                '{{ variable }}' as variable,
                return_id,
                is_delinquent,
                replicate,
                {{ variable }} as truth,
                prediction,
                zero_one
            from ({{ scored }})
            {% if not loop.last %}
                union all
            {% endif %}
        {% endfor %}
    ),

    -- The imputed value is the probability itself, or a zero or one drawn with it.
    imputations as (
        select
            variable,
            method,
            return_id,
            is_delinquent,
            replicate,
            truth,
            case when method = 'fractional' then prediction else zero_one end as imputed
        from scores
        cross join (values ('fractional'), ('zero_one')) as methods(method)
    )

select *
from imputations
