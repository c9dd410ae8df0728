"""The section on a completed table."""

import numpy as np
import pandas as pd
from pages import attention, chart, content, section, table
from surveys import MODEL


def test_the_patterns_of_gaps_are_pictured_and_a_rare_one_cannot_be_worked_out(project):
    values = np.random.default_rng(1).integers(1, 999, (400, 4))
    gaps = pd.DataFrame(values, columns=["a", "b", "<c>", "d"], dtype="Int64").assign(id=range(400))
    gaps.loc[:89, "a"] = gaps.loc[60:129, "b"] = None
    gaps.loc[200:219, "<c>"] = gaps.loc[219:220, "d"] = None
    project.write(
        {
            "seeds/gaps.csv": gaps.to_csv(index=False),
            "models/filled.py": MODEL.format("quiet=True"),
            "models/later.sql": "select *, 1 as w from {{ ref('filled') }}",
            "models/totals.sql": "{{ duckdeck.estimate(ref('later'), totals='a', weight='w') }}",
        }
    ).run("build")
    page = content(project)
    [picture] = chart(page, "The commonest patterns of gaps")
    assert picture["x"] == ["a", "b", "&lt;c&gt;", "d"]
    assert picture["z"] == [[0, 0, 1, 0], [1, 0, 0, 0], [1, 1, 0, 0], [0, 1, 0, 0]]
    # Any pattern's count, with those of the columns and of all, would give the one with only d.
    assert '"ticktext": ["hidden ", "hidden ", "hidden ", "hidden "]' in page
    counts = table(section(page, "filled: complete"), "Gaps by column")
    assert (counts["a"], counts["d"]) == (["90", "22.5%"], ["hidden", ""])
    assert [side["name"] for side in chart(page, "a")] == ["observed", "imputed"]
    assert "later: complete" not in page
    assert "leave out an imputation upstream" in attention(page)
