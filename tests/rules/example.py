"""A small form, and a record for each thing that can happen to it."""

import pandas as pd

RULES = {
    "adds_up": "a + b = total",
    "profit": "total - cost = profit",
    "a_positive": "a >= 0",
    "b_positive": "b >= 0",
    "cost_positive": "cost >= 0",
}
RECORDS = pd.DataFrame(
    [
        (1, 60, 40, 1000, 70, 30),
        (2, 60, None, 100, 70, 30),
        (3, 100, None, 100, None, 100),
        (4, 60, 45, 100, 70, 30),
        (5, 60, 40, 100, 70, 30),
        (6, None, None, 100, None, 30),
        (7, None, None, 100, 70, 30),
        (8, 60, None, 1000, 70, 30),
    ],
    columns=["id", "a", "b", "total", "cost", "profit"],
)
