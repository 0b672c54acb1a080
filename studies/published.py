"""Draw our runs of the two published experiments, with their authors' data on top.

Usage: python studies/published.py RESAMPLING_LOGS DISTORTED_LOGS FOLDER_FOR_THE_FIGURES
"""

import sys
from pathlib import Path

import pandas as pd

import noisy_ioh

resampling, distorted, out = map(Path, sys.argv[1:])
crosses = {"marker": "x", "color": "black", "linestyle": "none", "markersize": 4, "zorder": 9}


def data(name):
    return pd.read_csv(Path(__file__).with_name(name), comment="#")


def save(figure, name, corner):
    for legend in figure.legends:
        legend.remove()
    figure.axes[0].legend(fontsize=7, loc=corner)
    figure.savefig(out / name, dpi=200)


figure = noisy_ioh.Report(resampling).figure("success", x="reevaluation_k", size="column")
theirs = data("lucas-successes.csv")
figure.axes[0].plot(theirs.k, theirs.parent / 10_000, label="Lucas et al.", **crosses)
save(figure, "published-resampling.png", "upper right")

options = {"x": "n", "statistic": "median", "unit": "iterations", "size": "column"}
figure = noisy_ioh.Report(distorted).figure("runtime", **options)
theirs = data("lengler-quartiles.csv")
bars = theirs["median"] - theirs.lower, theirs.upper - theirs["median"]
label = "Lengler and Sieberling"
figure.axes[0].errorbar(
    theirs.n, theirs["median"] - 1, bars, elinewidth=0, capsize=2.5, label=label, **crosses
)
figure.axes[0].set_ylim(top=8e5)  # room for the legend
save(figure, "published-distorted.png", "upper left")
