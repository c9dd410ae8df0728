{# Rubin's rules. Each replicate has been estimated as a domain of its own; one that lacks a domain
   has a total of zero. #}
{% macro _rubin_steps(plan) -%}
    {%- set by = duckdeck._numbered("_by", plan.by | length) -%}
    _copies as (select count(distinct _replicate) as _m from _domains),

    _combined as (
        select
            _item,
            min(_domain) as _domain,
            max(_m) as _m,
            min(_df) as _design_df,
            min(_records) as _records,
            max(_is_lone) as _is_lone,
            case
                when not max(_is_mean) or count(_estimate) = max(_m)
                then sum(_estimate order by _replicate) / max(_m)
            end as _mean,
            sum(_naive order by _replicate) / max(_m) as _within,
            (
                coalesce(var_samp(_estimate order by _replicate), 0) * (count(*) - 1)
                + pow(avg(_estimate order by _replicate), 2)
                * count(*)
                * (max(_m) - count(*))
                / max(_m)
            )
            / (max(_m) - 1) as _between
        from _naives
        inner join (select _item, _domain, _is_mean from _points) using (_item, _domain)
        inner join _domains using (_domain)
        cross join _copies
        group by {{ (["_item"] + by) | join(", ") }}
    ),

    -- Barnard and Rubin's degrees of freedom; a census has no sampling variance, and so only the
    -- imputations' own
    _results as (
        select
            _item,
            _domain,
            _mean as _estimate,
            _records,
            _is_lone,
            _naive,
            _variance,
            case
                when _within <= 1e-20 * _mean * _mean
                then case when _between > 0 then _m - 1 else greatest(_design_df, _m - 1) end
                else _observed_df / (1 + _observed_df * _missing_share * _missing_share / (_m - 1))
            end as _df
        from
            (
                select
                    *,
                    case when _mean is not null then _within end as _naive,
                    _naive + (1 + 1e0 / _m) * _between as _variance,
                    1 - _naive / nullif(_variance, 0) as _missing_share,
                    {#- The finite population correction shrinks the variance within, though no
                        information is lost. #}
                    _design_df
                    * (_design_df + 1)
                    / (_design_df + 3)
                    * {{
                        (
                            "greatest(1 - _missing_share, 1e-1)"
                            if plan.has_fractions
                            else "(1 - _missing_share)"
                        )
                    }} as _observed_df
                from _combined
            )
    )
{%- endmacro %}

{% macro _rubin_checks(plan) -%}
    {%- set groups = (["_stratum"] + (["_unit"] if plan.cluster else [])) | join(", ") -%}
    {{
        duckdeck._no_rows(
            plan.macro, "_copies", "_m < 2", "replicate is too few for a multiple imputation."
        )
    }}
    and {{ duckdeck._not_resampled(plan) }}
    and {{
        duckdeck._no_rows(
            plan.macro,
            "(select count(*) as _replicates, min(_rows) as _least, "
            "max(_rows) as _most from (select "
            ~ groups
            ~ ", count(*) as _rows from _numbered group by _replicate, "
            ~ groups
            ~ ") group by "
            ~ groups
            ~ ")",
            "_least != _most or _replicates != (select _m from _copies)",
            "stratum(s) or cluster(s) differ in size between the replicates. "
            "Each replicate must hold every record:"
            ~ " jackknife, bootstrap and BRR replicates are not multiple imputations.",
        )
    }}
{%- endmacro %}
