"""Studies that vary one property of a pair of inputs."""

from __future__ import annotations

from pathlib import Path

from harness.bench import Bench, Job
from harness.peers import UNCOLORED

SIZE_FACTORS = (0.1, 0.33, 1, 3.3, 10)
ALPHABETS = (b"AC", b"ACDE", b"ACDEFGHI", b"ACDEFGHIKLMNPQRS", b"ACDEFGHIKLMNPQRSTVWY")
SUBSTITUTION_RATES = (0.0001, 0.001, 0.01, 0.03, 0.1, 0.5)
IN_RAM, STREAMED = "in RAM", "streamed"
MODES: dict[str, list[str]] = {IN_RAM: [], STREAMED: ["--stream"]}


def both_merges(bench: Bench, case: str, x: float, sequences: list[Path], *options: str,
                with_baseline: bool = True) -> list[Job]:
    """Return our merge and, once only because it is slow, that of the Muggli baseline."""
    graphs, check = bench.prepare(sequences, *options)
    baseline = bench.muggli_merge(case, graphs, check, x)
    baseline.repeats = bench.inputs.scale.slowest_repeats
    return [bench.merge(case, graphs, check, x=x), *([baseline] if with_baseline else [])]


def sized_pair(bench: Bench, factor: float) -> tuple[int, list[Path]]:
    length = round(factor * bench.inputs.scale.bases)
    return length, bench.inputs.related_pair(length)


def size(bench: Bench) -> None:
    """random genomes 1% apart, from a tenth to ten times the size of E. coli"""
    bench.measure([job for factor in SIZE_FACTORS for job in both_merges(
        bench, "random pair", *sized_pair(bench, factor), with_baseline=factor <= 1)])


def kmer_length(bench: Bench) -> None:
    """the near pair at each k"""
    bench.measure([job for k in bench.inputs.scale.ks for job in both_merges(
        bench, "near", k, bench.inputs.genomes("near"), "-k", str(k), with_baseline=k <= 127)])


def alphabet(bench: Bench) -> None:
    """random texts 1% apart, over 2 to 20 letters"""
    length = bench.inputs.scale.bases // 2
    bench.measure([job for letters in ALPHABETS for job in both_merges(
        bench, "random pair", len(letters), bench.inputs.related_pair(length, letters=letters),
        "--alphabet", letters.decode())])


def similarity(bench: Bench) -> None:
    """a random genome and a copy with more and more substitutions"""
    length = bench.inputs.scale.bases // 4
    bench.measure([job for rate in SUBSTITUTION_RATES for job in both_merges(
        bench, "random pair", rate, bench.inputs.related_pair(length, rate))])


def streaming(bench: Bench) -> None:
    """uncoloured merges from disk and in RAM"""
    for factor in SIZE_FACTORS[-3:]:
        length, sequences = sized_pair(bench, factor)
        graphs, check = bench.prepare(sequences, *UNCOLORED)
        repeats = bench.inputs.scale.repeats // 2 + 1
        bench.measure([bench.merge("random pair", graphs, check, *options, method=method, x=length,
                                   repeats=repeats) for method, options in MODES.items()])
