"""What `dvc metrics` and `dvc plots` compare across runs."""

from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from bondpremia_pipeline.report.blocks import Chapter
from bondpremia_pipeline.report.plotting.style import density, time_axis
from bondpremia_pipeline.store import paths


def headline_metrics(chapters: list[Chapter]) -> dict[str, float]:
    metrics: dict[str, float] = {}
    for chapter in chapters:
        for headline in chapter.headlines:
            ends = dict(zip((f"{headline.key}_q05", f"{headline.key}_q95"), headline.interval or (), strict=False))
            metrics |= {key: float(f"{value:.4g}") for key, value in ({headline.key: headline.value} | ends).items()}

    return metrics | {"failed_checks": sum(not check.passed for chapter in chapters for check in chapter.checks)}


def plot_files(chapter: Chapter) -> dict[str, bytes]:
    """CSV files by path below reports/. Those of one folder have the same two columns, which dvc.yaml names."""
    curves = {}
    for name, draws in chapter.densities.items():
        if curve := density(draws):
            curves[paths.DENSITIES, name] = curve
    for name, series in chapter.paths.items():
        curves[paths.TIME_PATHS, name] = time_axis(series.dropna().index)[0], series.dropna().to_numpy()
    files = {}
    for (folder, name), curve in curves.items():
        frame = pd.DataFrame(np.column_stack(curve), columns=list(paths.PLOT_AXES[folder]))
        text = frame.to_csv(index=False, float_format="%.6g", lineterminator="\n")
        files[f"{PurePosixPath(folder).name}/{name}.csv"] = text.encode()
    return files
