"""A cost model of the merge tree, for sizes and rank counts that one machine cannot run."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from math import exp, log
from statistics import fmean

from harness.bench import Bench, doublings
from harness.table import MEASURED, PROJECTED, Json, Row, load_rows
from studies.trees import LARGE_PAIR, STRAINS, merge_strains

GENOMES, MAX_RANKS = 16_000, 1_024
FIT, CHECK, PROJECTION = "fit", "check", f"{GENOMES} strains"
SHARED, UNSHARED = "shared top merges", "one rank a merge"


@dataclass(frozen=True)
class Model:
    leaf_edges: float  # A graph of g strains has leaf_edges + new_edges * (g - 1)^growth edges.
    new_edges: float
    growth: float
    seconds_per_merge: float  # On one rank, a merge takes this plus a time per input edge.
    seconds_per_edge: float
    seconds_per_input: float  # What a run spends outside its merges.
    serial_share: float  # The part of a shared merge that more ranks do not shorten.

    def edges(self, strains: int) -> float:
        return self.leaf_edges + self.new_edges * float((strains - 1) ** self.growth)

    def seconds(self, strains: int, ranks: int, shared: bool = True) -> float:
        """Return the time of a balanced tree whose halves split the ranks between them."""
        @cache
        def tree(strains: int, ranks: int) -> float:
            if strains == 1:
                return 0
            left, right = strains // 2, strains - strains // 2
            merge = self.seconds_per_edge * (self.edges(left) + self.edges(right))
            if ranks == 1:
                return tree(left, 1) + tree(right, 1) + self.seconds_per_merge + merge
            if shared:
                merge *= self.serial_share + (1 - self.serial_share) / ranks
            halves = max(tree(left, ranks // 2), tree(right, ranks - ranks // 2))
            return halves + self.seconds_per_merge + merge
        return tree(strains, ranks) + self.seconds_per_input * strains / ranks


def fit_line(points: list[tuple[float, float]]) -> tuple[float, float]:
    """Return the intercept and the slope of the least-squares line."""
    mean_x, mean_y = fmean(x for x, _ in points), fmean(y for _, y in points)
    slope = (sum((x - mean_x) * (y - mean_y) for x, y in points)
             / sum((x - mean_x) ** 2 for x, _ in points))
    return mean_y - slope * mean_x, slope


def fit(reports: list[Json], serial_share: float) -> Model:
    """Fit to the reports of repeated runs on one rank."""
    nodes = [node for report in reports for node in report["tree"]]
    leaf_edges = fmean(node["input_edges"] / 2 for node in nodes if node["inputs"] == 2)
    # One point a size, or the many small merges would outweigh the few large ones.
    sizes = sorted({node["inputs"] for node in nodes})
    log_new_edges, growth = fit_line([
        (log(size - 1),
         log(fmean(node["output_edges"] for node in nodes if node["inputs"] == size) - leaf_edges))
        for size in sizes[len(sizes) // 3:]])
    costs = [(node["input_edges"], node["compute_seconds"] + node["io_seconds"]) for node in nodes]
    per_merge, per_edge = fit_line(costs)
    if per_merge < 0 or per_edge < 0:  # No cost is negative: take the line through the origin.
        per_merge, per_edge = 0, sum(y for _, y in costs) / sum(x for x, _ in costs)
    outside = sum(report["seconds"]["total"] for report in reports) - sum(y for _, y in costs)
    return Model(leaf_edges, exp(log_new_edges), growth, per_merge, per_edge,
                 max(outside, 0) / (len(reports) * sizes[-1]), serial_share)


def serial_share_of(rows: list[Row]) -> float | None:
    """Solve Amdahl's law for the large pair, on the most ranks that were measured."""
    seconds = {row.ranks: row.total_s for row in rows if row.case == LARGE_PAIR}
    ranks = max(seconds, default=1)
    if ranks == 1 or 1 not in seconds:
        return None
    return min(1, max(0, (seconds[ranks] / seconds[1] - 1 / ranks) / (1 - 1 / ranks)))


def projected(case: str, method: str, strains: int, ranks: int, seconds: float) -> Row:
    return Row("model", case, method, PROJECTED, x=ranks, threads=1, ranks=ranks, inputs=strains,
               total_s=seconds, note="projection, not a measurement").stamp()


def fit_and_project(bench: Bench) -> None:
    """a cost model, checked against the scaling studies, that projects 16,000 genomes"""
    measured = [row for study in ("strong_scaling", "weak_scaling")
                for row in load_rows(bench.results / f"{study}.csv")
                if row.kind == MEASURED and row.threads == 1]
    serial_share = serial_share_of(measured)
    if serial_share is None:
        bench.skip(PROJECTION, SHARED, "needs strong_scaling on two ranks or more")
        return
    job = merge_strains(bench, max(bench.inputs.scale.strains // 8, 8), 1)
    job.case = FIT
    bench.measure([job])
    model, fitted = fit(job.reports, serial_share), bench.rows[-1]
    fitted.note = "; ".join(f"{name} = {value:.3g}" for name, value in vars(model).items())
    for row in measured:
        if row.case == STRAINS and (row.inputs, row.ranks) != (fitted.inputs, 1):
            strains, ranks = int(row.inputs), int(row.ranks)
            bench.rows.append(projected(CHECK, row.study, strains, ranks,
                                        model.seconds(strains, ranks)))
    bench.rows += [projected(PROJECTION, method, GENOMES, ranks,
                             model.seconds(GENOMES, ranks, shared=method == SHARED))
                   for method in (SHARED, UNSHARED) for ranks in doublings(MAX_RANKS)]
