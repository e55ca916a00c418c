"""Studies on pairs of real genomes."""

from __future__ import annotations

from harness import peers
from harness.bench import OURS, Bench, doublings
from harness.inputs import PAIRS
from harness.process import Failure, run

HEADLINE_PAIRS = ("near", "far")
KERNELS = ("paper", "portable", "bmi2", "auto")


def against_peers(bench: Bench) -> None:
    """bossmerge, the Muggli baseline, VariMerge, KMC and Bifrost on the same pairs"""
    for case in PAIRS:
        graphs, check = bench.prepare(bench.inputs.genomes(case))
        jobs = [bench.merge(case, graphs, check),
                bench.merge(case, graphs, check, method=f"{OURS}, one thread", threads=1),
                bench.muggli_merge(case, graphs, check)]
        if case in HEADLINE_PAIRS:
            for peer in (peers.kmc_union, peers.varimerge_merge, peers.bifrost_update):
                jobs += peer(bench, case)
        bench.measure(jobs)


def kernels(bench: Bench) -> None:
    """each kernel on one thread"""
    for case in HEADLINE_PAIRS:
        graphs, check = bench.prepare(bench.inputs.genomes(case))
        jobs = []
        for kernel in KERNELS:
            repeats = bench.inputs.scale.slow_repeats if kernel == "paper" else 0
            job = bench.merge(case, graphs, check, "--kernel", kernel, method=kernel, threads=1,
                              repeats=repeats)
            try:
                if kernel == "bmi2":  # The only one that a CPU can lack.
                    run(job.commands[0], bench.scratch)
                jobs.append(job)
            except Failure as failure:
                bench.skip(case, kernel, str(failure).rpartition(": ")[2])
        bench.measure(jobs)


def threads(bench: Bench) -> None:
    """one merge on more and more threads"""
    for case in HEADLINE_PAIRS:
        graphs, check = bench.prepare(bench.inputs.genomes(case))
        bench.measure([bench.merge(case, graphs, check, x=count, threads=count)
                       for count in doublings(bench.max_threads)])


def colors(bench: Bench) -> None:
    """what colours add to the time of a merge and to the size of a file"""
    for case in HEADLINE_PAIRS:
        genomes = bench.inputs.genomes(case)
        bench.measure([
            bench.merge(case, *bench.prepare(genomes, *peers.UNCOLORED), method="uncoloured"),
            bench.merge(case, *bench.prepare(genomes), method="coloured")])
