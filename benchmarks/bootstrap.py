"""Times 100 replicate fits of 8,052 x 57 beside loops of scikit-learn and statsmodels.

With --memory it measures the peak memory of a million records instead.
"""

import argparse
import resource
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from scipy.special import expit

import pyengine

REPLICATES = 100


def synthetic_records(count: int) -> tuple[pd.DataFrame, list[str]]:
    """The paper's kinds of terms: 18 class indicators, 4 amounts and squares, 30 indicators."""
    rng = np.random.default_rng(1)
    columns: dict[str, np.ndarray] = {}
    for name in ("occupation", "exam"):
        classes = rng.choice(10, count, p=np.arange(2, 12) / 65)
        columns |= {f"{name}_{level}": classes == level for level in range(9)}
    for number in range(4):
        amount = rng.lognormal(-0.5, 0.6, count) if number == 0 else rng.beta(2, 4, count)
        columns |= {f"amount_{number}": amount, f"square_{number}": amount**2}
    for number in range(15):
        draw = rng.random(count)
        columns |= {f"gain_{number}": draw > 0.7, f"loss_{number}": draw < 0.04}
    logits = 1.4 + sum(rng.normal(0, 0.15) * (x - x.mean()) / x.std() for x in columns.values())
    outcome = rng.random(count) < expit(logits)
    return pd.DataFrame(columns).assign(id=range(count), y=outcome), list(columns)


def timed(fit: Callable[[], np.ndarray], repeats: int) -> tuple[float, np.ndarray]:
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        coefficients = fit()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), coefficients


def compare_speed(repeats: int) -> None:
    import statsmodels.api as sm
    from sklearn.linear_model import LogisticRegression

    frame, names = synthetic_records(8052)
    matrix, outcome = frame[names].to_numpy(dtype=float), frame.y.to_numpy(dtype=float)
    plan = pyengine.balanced_bootstrap(frame, "id", REPLICATES, seed=1)
    # The peers are handed the plan, and only the rows that a replicate draws.
    draws = [(rows.id.to_numpy(), rows.draws.to_numpy()) for _, rows in plan.groupby("replicate")]

    def duckdeck() -> np.ndarray:
        table = pyengine.bootstrap_logistic(frame, "y", names, "id", REPLICATES, seed=1)
        return np.asarray(table.estimate).reshape(REPLICATES + 1, -1)[1:]

    def scikit_learn() -> np.ndarray:
        solver = LogisticRegression(C=np.inf, solver="newton-cholesky", tol=1e-8)
        fits = (solver.fit(matrix[rows], outcome[rows], counts) for rows, counts in draws)
        return np.array([np.r_[fit.intercept_, fit.coef_[0]] for fit in fits])

    def statsmodels_glm() -> np.ndarray:
        design, family = sm.add_constant(matrix), sm.families.Binomial()
        models = (
            sm.GLM(outcome[rows], design[rows], family, freq_weights=counts)
            for rows, counts in draws
        )
        return np.array([model.fit().params for model in models])

    def statsmodels_logit() -> np.ndarray:
        design = sm.add_constant(matrix)
        samples = (np.repeat(rows, counts) for rows, counts in draws)
        return np.array(
            [sm.Logit(outcome[rows], design[rows]).fit(disp=0).params for rows in samples]
        )

    ours, expected = timed(duckdeck, 3 * repeats)
    print("| fitter | seconds | times slower | largest difference in a coefficient |")
    print(
        f"| --- | ---: | ---: | ---: |\n| duckdeck, with its plan and full fit | {ours:.2f} | | |"
    )
    for name, peer in [
        ("scikit-learn, newton-cholesky", scikit_learn),
        ("statsmodels GLM", statsmodels_glm),
        ("statsmodels Logit", statsmodels_logit),
    ]:
        seconds, coefficients = timed(peer, repeats)
        difference = np.abs(coefficients - expected).max()
        print(f"| {name} | {seconds:.2f} | {seconds / ours:.1f} | {difference:.0e} |", flush=True)
        if difference > 1e-5:
            raise SystemExit("The coefficients differ, so the times mean nothing.")


def peak_memory(replicates: int) -> str:
    frame, names = synthetic_records(1_000_000)
    started = time.perf_counter()
    pyengine.bootstrap_logistic(frame, "y", names, "id", replicates, seed=1)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"| {replicates} | {time.perf_counter() - started:.0f} | {megabytes:,.0f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--memory", action="store_true")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    if not options.memory:
        compare_speed(options.repeats)
        return
    print("| replicates | seconds | peak memory, MB |\n| ---: | ---: | ---: |")
    for replicates in (10, 100):
        with ProcessPoolExecutor(1) as fresh_process:
            print(fresh_process.submit(peak_memory, replicates).result(), flush=True)


if __name__ == "__main__":
    main()
