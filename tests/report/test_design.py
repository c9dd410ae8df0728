"""The report's intervals against closed forms, on a synthetic sample of schools."""

import numpy as np
import pandas as pd
import pytest
from pages import attention, content, number, section, table
from scipy.stats import norm

SETUP = "{'id': 'id', 'impute': ['score', 'fee'], 'scale_by': 'one', 'cells': 'district'}"


@pytest.fixture
def schools(project):
    """Six schools of 40 in each of two districts. Fees have gaps, and scores none."""
    rng = np.random.default_rng(2)
    school = np.repeat(range(12), 15)
    project.rows = rows = pd.DataFrame(
        {
            "id": range(180),
            "school": school,
            "district": school // 6,
            "lonely": np.minimum(school, 1),
            "schools": 40,
            "w": 40 / 6,
            "one": 1,
            "score": rng.uniform(1e3, 9e3, 12)[school] + rng.uniform(0, 99, 180),
            "fee": np.where(np.arange(180) % 5, rng.uniform(100, 900, 180), np.nan),
        }
    )
    filled = f"{{{{ duckdeck.ratio_impute(ref('pupils'), **{SETUP}) }}}}"
    files = {"seeds/pupils.csv": rows.to_csv(index=False), "models/filled.sql": filled}
    project.write(files).run("build")
    return project


def interval(page, name):
    return [number(end) for end in table(page, "Totals")[name][3].split(" to ")]


@pytest.mark.parametrize(
    ("options", "unit", "strata", "fraction", "words"),
    [
        ("--weight w", "id", "one", 0, "single records (no clusters), in no strata, drawn with r"),
        ("--weight w --cluster school", "school", "one", 0, "clusters of school, in no strata"),
        (
            "--strata district --cluster school --population-size schools",
            *("school", "district", 6 / 40),
            "in strata of district, drawn without replacement from schools",
        ),
        (
            "--weight w --strata lonely --cluster school --single-unit certainty",
            *("school", "lonely", 0),
            "a stratum of one unit adds no variance",
        ),
    ],
)
def test_an_interval_is_that_of_its_design(schools, options, unit, strata, fraction, words):
    page, rows = content(schools, *options.split()), schools.rows
    units = (rows.w * rows.score).groupby([rows[strata], rows[unit]]).sum().groupby(level=0)
    half = norm.ppf(0.975) * np.sqrt((1 - fraction) * (units.size() * units.var()).sum())
    total = (rows.w * rows.score).sum()
    assert interval(page, "score") == pytest.approx([total - half, total + half], abs=1)
    assert page.count(words) == 2, "under the table and under the chart"


@pytest.mark.slow
def test_an_interval_that_may_lack_its_design_is_flagged(schools):
    page = content(schools)
    assert "Design assumed: none" in page and "leave out sampling" in attention(page)
    assert "assume no clusters" in attention(content(schools, "--weight", "w"))
    assert "Nothing was" in content(schools, "--weight", "w", "--strata", "district")
    call = "{{{{ duckdeck.estimate(ref('pupils'), '{}', weight='w', {}) }}}}".format
    models = {
        "models/fees.sql": call(
            "fee", f"cluster='school', imputation='ratio_impute', setup={SETUP}"
        ),
        "models/scores.sql": call("score", "strata='district'"),
    }
    schools.write(models).run("build")
    page = content(schools, "--weight", "w", "--strata", "district", "--exclude", "fees")
    assert attention(page).count("leave out the cluster 'school' that fees has") == 2
    page = content(schools, "--weight", "w", "--cluster", "school")
    assert "filled</a>: Its intervals leave out the strata 'district'" in attention(page)
    assert "under 30 degrees of freedom" in attention(page)
    assert section(page, "fees").count("Design assumed: clusters of school") == 2
    ends = table(section(page, "fees"), "Estimates")["fee"][2:4]
    assert interval(page, "fee") == list(map(number, ends))


def test_a_design_that_gives_no_interval_says_why(schools):
    page = content(schools, "--weight", "w", "--strata", "lonely", "--cluster", "school")
    assert table(page, "Totals")["fee"][3] == ""
    assert "No intervals: stratum(s) have one sampled unit" in attention(page)


def test_a_mistyped_design_is_an_error(schools):
    for options, message in {
        "--weight w --cluster shcool": "no column 'shcool'. Did you mean 'school'?",
        "--weight w --population-size shools": "--population-size: filled has 'w', but no column",
        "--population-size shools": "--population-size: no imputed table has a column 'shools'",
        "--weight w --population-size fee": "'fee' must be a number",
        "--cluster school": "--cluster needs --weight or --population-size",
        "--single-unit certainty": "--single-unit needs --weight",
        "--weight w --cluster=": "--cluster needs a column's name",
        "--dominance nan": "from 0 to 100",
    }.items():
        assert message in schools.run("report", *options.split(), expect=2).err


@pytest.mark.slow
def test_the_doubts_of_estimate_reach_the_page(schools):
    rows = schools.rows.assign(district=lambda rows: rows.district.where(rows.id >= 30))
    rows = rows.assign(schools=12, own=rows.school)
    lone = "{{ duckdeck.estimate(ref('pupils'), means='score', weight='w', cluster='school', "
    files = {"seeds/pupils.csv": rows.to_csv(index=False), "models/lone.sql": lone + "by='own') }}"}
    schools.write(files).run("build")
    options = "--weight w --strata district --cluster school --population-size schools"
    found = attention(content(schools, *options.split()))
    assert "filled</a>: 30 rows had a null or blank stratum" in found
    assert "weights are too large for population_size" in found
    assert "figures got no interval, for want of degrees of freedom" in found
