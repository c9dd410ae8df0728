"""One imputation by miceforest's defaults and five iterations, file to file.

Arguments: the input, the output, the seed, and the columns that are categories.
"""

import sys

import miceforest
import pandas as pd

source, output, seed, *categories = sys.argv[1:]
gaps = pd.read_csv(source).astype(dict.fromkeys(categories, "category"))
kernel = miceforest.ImputationKernel(gaps, num_datasets=1, random_state=int(seed))
kernel.mice(5)
kernel.complete_data().to_csv(output, index=False)
