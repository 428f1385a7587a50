"""Measures what a Bermudan FX option loses by keeping today's curves where rates are random.

Takes the command. The reference is Longstaff and Schwartz's method on all three factors. Its
policy is learnt on other paths than those that it is valued on, so its price is a lower bound.
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Row = NDArray[np.float64]
PATHS, STEPS_A_QUARTER = 400_000, 6
SPOT, DIFFUSION, REVERSION = 0.92, 0.08, 0.03
# Of the home currency, and of the foreign one.
RATES, VOLS, CORRELATION = np.array([0.02, 0.04]), np.array([0.008, 0.011]), 0.5


def implied_vol(expiry: float) -> float:
    left = expiry * (np.arange(1000) + 0.5) / 1000
    loading = np.mean(np.expm1(-REVERSION * left) ** 2) / REVERSION**2
    return float(np.sqrt(DIFFUSION**2 + loading * (VOLS @ VOLS - 2 * CORRELATION * VOLS.prod())))


def simulate(quarters: int, seed: int) -> list[tuple[Row, Row, Row]]:
    """The exchange rate, the short rates less their forwards, and the discount factor."""
    random, step = np.random.default_rng(seed), 0.25 / STEPS_A_QUARTER
    states, integrals, noise = (np.zeros((2, PATHS)), np.zeros((2, PATHS)), np.zeros(PATHS))
    found = []
    for count in range(1, quarters * STEPS_A_QUARTER + 1):
        half = random.standard_normal((3, PATHS // 2)) * np.sqrt(step)
        shocks = np.concatenate([half, -half], axis=1)
        shocks[1] = CORRELATION * shocks[0] + np.sqrt(1 - CORRELATION**2) * shocks[1]
        time = count * step
        variances = -(VOLS**2) * np.expm1(-2 * REVERSION * (time - step / 2)) / (2 * REVERSION)
        moves = (variances[:, None] - REVERSION * states) * step + VOLS[:, None] * shocks[:2]
        integrals += (RATES[:, None] + states + moves / 2) * step
        states, noise = states + moves, noise + DIFFUSION * shocks[2]
        if count % STEPS_A_QUARTER == 0:
            spots = SPOT * np.exp(integrals[0] - integrals[1] + noise - DIFFUSION**2 * time / 2)
            found.append((spots, states, np.exp(-integrals[0])))
    return found


def basis(spots: Row, states: Row) -> Row:
    money, (home, foreign) = 5 * np.log(spots / SPOT), 50 * states
    rates = [np.ones_like(money), home, foreign, home * home, home * foreign, foreign * foreign]
    terms = [it * money**power for it in rates for power in range(3)]
    return np.stack([*terms, money**3, money**4], axis=1)


def reference(quarters: int) -> tuple[Row, float]:
    """The discounted EE at each date, the first of which is the price, and that one's error."""
    weights: dict[int, Row] = {}
    for seed in (1, 2):
        dates, gains, last = simulate(quarters, seed), np.zeros(PATHS), np.zeros(PATHS)
        for date, (spots, states, discounts) in reversed(list(enumerate(dates))):
            paying = np.flatnonzero(spots > SPOT)
            terms = basis(spots[paying], states[:, paying])
            if seed == 1:
                weights[date] = np.linalg.lstsq(terms, (gains / discounts)[paying])[0]
            taken = paying[spots[paying] - SPOT >= terms @ weights[date]]
            gains[taken], last[taken] = (discounts * (spots - SPOT))[taken], date
    profile = np.array([np.mean(gains * (last >= date)) for date in range(quarters)])
    return profile, float(np.std(gains) / np.sqrt(PATHS))


def ours(command: str, quarters: int) -> Row:
    times = [quarter / 4 for quarter in range(1, quarters + 1)]
    home, foreign = (
        f"rate = {rate}\nhull_white = {{ mean_reversion = {REVERSION}, vol = {vol} }}"
        for rate, vol in zip(RATES, VOLS, strict=True)
    )
    book = f"""simulation = {{ paths = {PATHS}, horizons = {times}, sampling = "sobol" }}
        trades = [{{ type = "call", underlying = "USDEUR", strike = {SPOT}, exercise = {times} }}]
        [market]\ncurrency = "EUR"\ncorrelations = [["EUR", "USD", {CORRELATION}]]\n{home}
        [currencies.USD]\nfx = {SPOT}\nfx_vol = {[[it, implied_vol(it)] for it in times]}
        {foreign}"""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "book.toml").write_text(book)
        task = [command, "exposure", "book.toml", "--out", "out"]
        subprocess.run(task, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        with Path(folder, "out/exposure.csv").open() as rows:
            return np.array([float(row["discounted_ee"]) for row in csv.DictReader(rows)])


def main() -> None:
    for years in (1, 3, 5, 10):
        (expected, error), found = reference(4 * years), ours(sys.argv[1], 4 * years)
        print(
            f"{years:2} years: price {found[0] / expected[0] - 1:+.1%}, mean discounted EE "
            f"{found[1:].sum() / expected.sum() - 1:+.1%}, standard error {error / expected[0]:.1%}"
        )


if __name__ == "__main__":
    main()
