"""The median of each figure in a sweep, for each value of one varied key, as CSV.

eegtwin sweep examples/walk.toml --seconds 20 --seeds 10 --vary contact.kind=dry,wet -o study
python examples/sweep_medians.py study contact.kind
"""

import csv
import statistics
import sys
from pathlib import Path

FIGURES = ("noise_uv_rms", "mains_uv_rms", "saturated_share", "error_uv_rms")

folder, key = sys.argv[1:]
with Path(folder, "index.csv").open(encoding="utf-8", newline="") as index:
    runs = [run for run in csv.DictReader(index) if run["status"] == "done"]

table = csv.writer(sys.stdout, lineterminator="\n")
table.writerow([key, *FIGURES])
for value in dict.fromkeys(run[key] for run in runs):
    alike = [run for run in runs if run[key] == value]
    medians = [statistics.median(float(run[figure]) for run in alike) for figure in FIGURES]
    table.writerow([value, *(f"{median:.3g}" for median in medians)])
