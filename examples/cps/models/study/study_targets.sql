select * from (values
    {%- for name in study_targets(extended=true) %}
    ({{ loop.index }}, '{{ name }}', {{ (name in study_targets(extended=false)) | lower }}){{ ',' if not loop.last }}
    {%- endfor %}
) as listed (place, variable, is_basic)
