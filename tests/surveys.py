"""Synthetic surveys with a known truth."""

import numpy as np
import pandas as pd


def people(rows=600, seed=1):
    random = np.random.default_rng(seed)
    home = np.sort(random.integers(0, rows // 3, rows))
    age = random.integers(0, 90, rows)
    works = (age >= 16) & (random.random(rows) < np.where(age < 65, 0.85, 0.1))
    wages = np.round(np.exp(9 + age / 40 + random.normal(0, 0.3, rows)))
    return pd.DataFrame(
        {
            "id": np.arange(rows) + 1,
            "home": home,
            "age": pd.array(age, "Int64"),
            "works": pd.array(works, "boolean"),
            "wages": np.where(works, wages, np.nan),
            "rent": np.round(random.lognormal(6, 0.5, rows), 2)[home],
            "height": np.round(50 + 120 * np.minimum(age, 18) / 18 + random.normal(0, 4, rows), 1),
            "region": random.choice(["north", "south", "east", "west"], rows)[home],
        }
    )


def with_gaps(frame, names, share=0.2, seed=2):
    random = np.random.default_rng(seed)
    return frame.assign(
        **{name: frame[name].mask(random.random(len(frame)) < share) for name in names}
    )


MODEL = """
import duckdeck

def model(dbt, session):
    return duckdeck.complete(dbt.ref("gaps"), id="id", {})
"""
