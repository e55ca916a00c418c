"""The project's performance targets, each judged from the rows of one study."""

from __future__ import annotations

import operator
from dataclasses import dataclass
from math import isnan
from typing import Callable

from harness.bench import MUGGLI, OURS
from harness.inputs import TRUE_KMERS
from harness.peers import BCALM, BIFROST, KMC, KMC_PRESORTED, VARIMERGE
from harness.table import Row, save_csv
from report.results import NotMeasured, Results, muggli_formula
from studies.pairs import HEADLINE_PAIRS
from studies.sweeps import IN_RAM, STREAMED
from studies.trees import BUILD, CAPPED_BUILD, LARGE_PAIR, MERGE, STRAINS
from studies.usage import GENOME_READS, RANDOM_READS
from studies.wheeler import REFINE, TWO_SAT

MIB = 2**20
RELATIONS = {"≥": operator.ge, "≤": operator.le, "<": operator.lt, "=": operator.eq}
HEADER = ("target", "goal", "reached", "met")

Figure = Callable[[Results, str], float]


@dataclass(frozen=True)
class Target:
    text: str
    relation: str
    goal: float
    figure: Figure
    cases: tuple[str, ...] = HEADLINE_PAIRS

    def judge(self, results: Results) -> tuple[str, str, str, str]:
        goal = f"{self.relation} {number(self.goal)}"
        try:
            figures = [self.figure(results, case) for case in self.cases]
        except NotMeasured:
            return self.text, goal, "", "not measured"
        labels = [f" ({case})" if len(self.cases) > 1 else "" for case in self.cases]
        reached = ", ".join(number(figure) + label for figure, label in zip(figures, labels))
        met = all(RELATIONS[self.relation](figure, self.goal) for figure in figures)
        return self.text, goal, reached, "yes" if met else "no"


def number(value: float) -> str:
    if isnan(value):
        return ""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def value(study: str, column: str, method: str = OURS, unit: float = 1) -> Figure:
    return lambda results, case: float(getattr(results.one(study, case, method), column) / unit)


def method_ratio(study: str, above: str, below: str = OURS, column: str = "wall_s") -> Figure:
    return lambda results, case: (value(study, column, above)(results, case)
                                  / value(study, column, below)(results, case))


def x_ratio(study: str, above: float, below: float, column: str = "wall_s") -> Figure:
    return lambda results, case: float(getattr(results.one(study, case, x=above), column)
                                       / getattr(results.one(study, case, x=below), column))


def tenfold(results: Results, study: str, method: str) -> tuple[Row, Row]:
    largest = results.one(study, method=method)
    return largest, results.one(study, method=method, x=largest.x // 10)


def tenfold_time_per_edge(results: Results, _: str) -> float:
    large, small = tenfold(results, "size", OURS)
    return (large.wall_s / large.input_edges) / (small.wall_s / small.input_edges)


def tenfold_refinement(results: Results, _: str) -> float:
    large, small = tenfold(results, "wheeler", REFINE)
    return large.wall_s / small.wall_s


def space_against_muggli(results: Results, case: str) -> float:
    baseline = results.one("peers", case, MUGGLI)
    return (results.one("peers", case).working_bits_per_node
            / min(baseline.working_bits_per_node, muggli_formula(baseline)))


def uncolored_bits(results: Results, case: str) -> float:
    row = results.one("colors", case, "uncoloured")
    return 8 * row.output_bytes / row.kmers


def excess_color_bits(results: Results, case: str) -> float:
    row = results.one("twenty", case, MERGE) if case == "twenty" else results.one(
        "colors", case, "coloured")
    return round(row.color_bits_per_edge, 2) - (int(row.color_classes) - 1).bit_length()


def large_streamed(results: Results) -> list[tuple[Row, Row]]:
    """Return the streamed and the in-RAM row of each pair with 25 million nodes a graph."""
    rows = [(row, results.one("streaming", method=IN_RAM, x=row.x))
            for row in results.select("streaming", method=STREAMED) if row.input_nodes >= 50e6]
    if not rows:
        raise NotMeasured
    return rows


def streamed_excess_mib(results: Results, _: str) -> float:
    return max((row.peak_rss_bytes - 4.25 * row.input_nodes / 8) / MIB
               for row, _ in large_streamed(results))


def streamed_time(results: Results, _: str) -> float:
    return max(row.wall_s / in_ram.wall_s for row, in_ram in large_streamed(results))


def last_against_first_merge(results: Results, case: str) -> float:
    row = results.one("strains", case)
    return row.last_merge_ns_per_edge / row.first_merge_ns_per_edge


def shared_bits(results: Results, case: str) -> float:
    return 2 * results.one("strong_scaling", case, x=2).working_bits_per_node


TARGETS = (
    *(Target(f"k-mers in the merge of {case}", "=", TRUE_KMERS[case], value("peers", "kmers"),
             (case,)) for case in ("near", "far", "diverse")),
    Target("k-mers in the merge of twenty", "=", TRUE_KMERS["twenty"],
           value("twenty", "kmers", MERGE), ("twenty",)),
    Target("merge: times as fast as VariMerge", "≥", 150, method_ratio("peers", VARIMERGE)),
    Target("merge: times as fast as KMC's union", "≥", 5, method_ratio("peers", KMC)),
    Target("merge: times as fast as KMC's union of presorted databases", "≥", 5,
           method_ratio("peers", KMC_PRESORTED)),
    Target("Phase 1: times as fast as the paper's loop", "≥", 20,
           method_ratio("kernels", "paper", "auto", "plan_s")),
    Target("Phase 1, portable kernel: times as fast as the paper's loop", "≥", 2,
           method_ratio("kernels", "paper", "portable", "plan_s")),
    Target("Phase 1: two threads against one", "≥", 1.6, x_ratio("threads", 1, 2, "plan_s")),
    Target("Whole process: two threads against one", "≥", 1.6, x_ratio("threads", 1, 2)),
    Target("Time at k = 127 over time at k = 31", "≤", 1.5, x_ratio("k", 127, 31), ("near",)),
    Target("Time per edge at ten times the size, as a ratio", "≤", 1.3, tenfold_time_per_edge,
           ("",)),
    Target("Working space, bits per input node", "≤", 4.25,
           value("peers", "working_bits_per_node")),
    Target("Working space over that of Muggli et al. (measured or published, if less)", "<", 0.5,
           space_against_muggli),
    Target("Uncoloured file, bits per k-mer", "≤", 6, uncolored_bits),
    Target("Coloured time over uncoloured time", "≤", 1.5,
           method_ratio("colors", "coloured", "uncoloured")),
    Target("Colour bits per k-mer on disk beyond ⌈log2 classes⌉, to 0.01", "≤", 0,
           excess_color_bits, (*HEADLINE_PAIRS, "twenty")),
    Target("Colour bits per k-mer on disk for one colour", "=", 0,
           value("build", "color_bits_per_edge"), ("DH1",)),
    Target("`--stream`: peak RSS beyond 4.25 bits per node, MiB", "≤", 32, streamed_excess_mib,
           ("",)),
    Target("`--stream`: time over time in RAM", "≤", 2, streamed_time, ("",)),
    Target("build of DH1: times as fast as KMC's count", "≥", 2, method_ratio("build", KMC),
           ("DH1",)),
    Target("build of twenty: times as fast as Bifrost", "≥", 5,
           method_ratio("twenty", BIFROST, BUILD), ("twenty",)),
    Target("`build --mem 256M` of twenty: peak RSS, MiB", "<", 256,
           value("twenty", "peak_rss_bytes", CAPPED_BUILD, MIB), ("twenty",)),
    Target("All strains: peak RSS, MiB", "≤", 2048, value("strains", "peak_rss_bytes", unit=MIB),
           (STRAINS,)),
    Target("All strains: time per edge in the last merge over the first", "≤", 3,
           last_against_first_merge, (STRAINS,)),
    Target("Half the strains: two ranks against one", "≥", 1.7,
           x_ratio("strong_scaling", 1, 2, "total_s"), (STRAINS,)),
    Target("Large pair: two ranks against one", "≥", 1.4,
           x_ratio("strong_scaling", 1, 2, "total_s"), (LARGE_PAIR,)),
    Target("Large pair: working bits per node on one rank of two, times 2 (about 4)", "≤", 4.5,
           shared_bits, (LARGE_PAIR,)),
    Target("query of genome reads: times as fast as Bifrost", "≥", 10,
           method_ratio("query", BIFROST), (GENOME_READS,)),
    Target("query of random reads: times as fast as Bifrost", "≥", 1,
           method_ratio("query", BIFROST), (RANDOM_READS,)),
    Target("Unitigs of MG1655-K12", "=", 2166, value("unitigs", "x"), ("MG1655-K12",)),
    Target("unitigs: times as fast as BCALM", "≥", 5, method_ratio("unitigs", BCALM),
           ("MG1655-K12",)),
    Target("Wheeler refinement: time at ten times the states, as a ratio", "≤", 20,
           tenfold_refinement, ("",)),
    Target("Wheeler refinement of the longest paths, seconds", "<", 60,
           value("wheeler", "wall_s", REFINE), ("paths",)),
    Target("Wheeler 2-SAT of the longest paths: peak RSS, MiB", "≤", 1024,
           value("wheeler", "peak_rss_bytes", TWO_SAT, MIB), ("paths",)),
)


def judge_all(results: Results) -> list[tuple[str, str, str, str]]:
    return [target.judge(results) for target in TARGETS]


def save(results: Results) -> None:
    save_csv(results.folder / "targets.csv", HEADER, judge_all(results))
