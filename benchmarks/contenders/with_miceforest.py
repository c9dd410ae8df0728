"""One imputation by miceforest's defaults and five iterations, file to file.

Arguments: the input, the output, the seed, and the columns that are categories.
"""

import sys

import miceforest
import pandas as pd

source, output, seed, *categories = sys.argv[1:]
gaps = pd.read_csv(source).astype(dict.fromkeys(categories, "category"))
try:
    kernel = miceforest.ImputationKernel(gaps, random_state=int(seed))
    kernel.mice(5)
except ValueError:
    # Its default matching fails on a category that it predicts with certainty.
    strategies = {name: "fast" if name in categories else "normal" for name in gaps}
    kernel = miceforest.ImputationKernel(
        gaps, mean_match_strategy=strategies, random_state=int(seed)
    )
    kernel.mice(5)
kernel.complete_data().to_csv(output, index=False)
