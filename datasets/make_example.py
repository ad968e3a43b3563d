"""Write example.csv: the level changes at row 120, and the spread at row 240."""

from pathlib import Path

import numpy as np
import pandas as pd


def example() -> pd.DataFrame:
    values = np.random.default_rng(0).normal(size=(360, 2))
    values[120:, 0] += 1.5
    values[240:] += 2 * (values[240:] - [1.5, 0])
    dates = pd.date_range("2024-01-01", periods=len(values), name="date")
    return pd.DataFrame(values.round(3), dates, ["north", "south"])


if __name__ == "__main__":
    example().to_csv(Path(__file__).with_name("example.csv"), lineterminator="\n")
