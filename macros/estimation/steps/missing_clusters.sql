{# What the finite population correction takes off the imputation's error is put back record by
   record. That is far too little if half or more of the clusters are sampled, whole clusters are
   missing, and a cluster's values are alike.

   So this stops where clusters with no respondent hold half of the gaps and thrice what chance
   would give, and the respondents' mean square between clusters is over twice that within them. #}
{% macro _few_missing_clusters(plan) -%}
    {{
        duckdeck._no_rows(
            plan.macro,
            duckdeck._cluster_evidence(plan),
            "_whole >= 0.5 * _gaps and _whole > 3 * _by_chance and _between > 2 * _within",
            "imputed value(s) are in clusters that are missing whole, "
            "in strata where half or more of the clusters are sampled."
            ~ " No estimator here counts that error. Impute and estimate the clusters' totals, "
            "a row a cluster.",
            count="max(_whole)",
        )
    }}
{%- endmacro %}

{% macro _cluster_evidence(plan) -%}
    (
        select
            sum(_rows) filter (where _known = 0) as _whole,
            sum(_rows - _known) as _gaps,
            sum(_rows * pow(_rate, _rows)) as _by_chance,
            sum(_known * pow(_mean - _grand, 2)) / nullif(count(_mean) - 1, 0) as _between,
            sum(_squares) / nullif(sum(_known) - count(_mean), 0) as _within
        from
            (
                select
                    *,
                    1
                    - sum(_known) over (partition by _item)
                    / sum(_rows) over (partition by _item) as _rate,
                    sum(_known * _mean) over (partition by _item, _stratum)
                    / nullif(sum(_known) over (partition by _item, _stratum), 0) as _grand
                from
                    (
                        select
                            _item,
                            _stratum,
                            count(*) as _rows,
                            count(*) filter (where _is_observed) as _known,
                            avg(_y) filter (where _is_observed) as _mean,
                            var_pop(_y) filter (where _is_observed) * _known as _squares
                        from _values
                        where
                            _stratum in (select _stratum from _strata where _fraction >= 0.5)
                            {%- if plan.replicate %}
                                and _domain in (
                                    select _domain
                                    from _domains
                                    where _replicate = (select min(_replicate) from _domains)
                                )
                            {% endif %}
                        group by _item, _stratum, _unit
                    )
            )
        group by _item
    )
{%- endmacro %}
