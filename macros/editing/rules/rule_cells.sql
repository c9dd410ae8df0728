{# A row for each value that a record has, with its cost if that varies by row. #}
{% macro _rule_cells(records, count, varying=[]) -%}
    {%- set values = [] -%}
    {%- for place in range(count) -%} {%- do values.append("_value_" ~ place) -%} {%- endfor -%}
    {%- if not values -%}
        {%- do return("select _id, 0 as _column, 0e0 as _value from " ~ records ~ " limit 0") -%}
    {%- endif -%}
    select
        _id,
        _column,
        {%- if varying %}
            case
                _column
                {%- for place in varying %} when {{ place }} then _cost_{{ place }} {% endfor %}
            end as _cost,
        {%- endif %}
        _value
    from
        (
            select *, cast(substr(_label, 8) as integer) as _column
            from
                (select * exclude (_gaps, _failed, _key, _draw, _state) from {{ records }})
                unpivot (_value for _label in ({{ values | join(", ") }}))
        )
{%- endmacro %}

{# For each atom of each record, the `_excess` of its sum over its bound, and the `_noise` in that.
   `terms` is a select of `_id`, the `keys` and records.py's TERM_COLUMNS. #}
{% macro _atom_sums(terms, cells, keys) -%}
    select
        _terms._id,
        {{ keys }},
        _atom,
        max(_operator) as _operator,
        max(_modulus) as _modulus,
        sum(_coefficient * case when _code < 0 then _value when _code = _value then 1 else 0 end)
        - max(_bound) as _excess,
        sum(_noise * abs(_value)) + max(_margin) as _noise
    from ({{ terms }}) as _terms
    inner join {{ cells }} as _cells on _cells._id = _terms._id and _cells._column = _terms._column
    group by _terms._id, {{ keys }}, _atom
{%- endmacro %}

{% macro _atom_holds() -%}
    case
        _operator
        when 0
        then _excess <= _noise
        when 1
        then _excess < - _noise
        when 2
        then abs(_excess) <= _noise
        else abs(_excess - _modulus * round(_excess / _modulus)) <= _noise
    end
{%- endmacro %}
