"""The two Wheeler methods, on path automata that spell stretches of real genomes."""

from __future__ import annotations

from pathlib import Path

import pangenome
from harness.bench import OUTPUT, Bench, Job
from harness.inputs import Inputs
from harness.process import Command, expect_equal, run
from harness.table import Row

REFINE, TWO_SAT = "refine", "2sat"
WORD_LIMIT = 100_000  # letters in one command-line argument


def wheeler_order(text: bytes) -> list[int]:
    """Return the co-lexicographic rank of each prefix of the text, by prefix doubling."""
    ranks, known = [0, *text], 1
    while True:
        base = max(ranks) + 1
        keys = [rank * base + before for rank, before in zip(ranks, [0] * known + ranks)]
        dense = {key: rank for rank, key in enumerate(sorted(set(keys)))}
        ranks, known = [dense[key] for key in keys], 2 * known
        if len(dense) == len(ranks):
            return ranks


def path_automaton(text: bytes) -> str:
    ranks = wheeler_order(text)
    edges = (f"  {source + 1} -> {target + 1} [label={chr(letter)}];\n"
             for source, target, letter in zip(ranks, ranks[1:], text))
    return "digraph {\n" + "".join(edges) + "}\n"


def path_pair(inputs: Inputs, states: int) -> Path:
    """Return a folder with two paths from two species; their middle tenths are the same."""
    def fill(folder: Path) -> None:
        a, b = (pangenome.read_genome(path)[:states - 1] for path in inputs.genomes("far"))
        start, end = states * 45 // 100, states * 55 // 100
        for name, text in (("a", a), ("b", b[:start] + a[start:end] + b[end:])):
            (folder / f"{name}.txt").write_bytes(text)
            (folder / f"{name}.dot").write_text(path_automaton(text))
    folder = inputs.folder(f"paths-{states}", fill)
    for name in "ab":
        run([inputs.program, "wheeler", "convert", "-o", f"{name}.h5", f"{name}.dot"], folder)
    return folder


def merge_job(bench: Bench, method: str, states: int) -> Job:
    program, pair = bench.inputs.program, path_pair(bench.inputs, states)

    def check(folder: Path, row: Row) -> None:
        a, b = ((pair / f"{name}.txt").read_text()[:WORD_LIMIT] for name in "ab")
        crossing = a[:len(a) // 2] + b[len(a) // 2:]  # Changes paths halfway.
        words = [a, b, crossing, *(a[:-1] + letter for letter in "ACGT")]
        run([program, "wheeler", "check", OUTPUT], folder)
        lines = run([program, "wheeler", "accepts", OUTPUT, *words], folder).stdout
        expect_equal(f"what the {method} merge accepts", lines.split()[1::2],
                     ["yes" if word in (a, b) else "no" for word in words])
        row.note = "Wheeler; accepts both paths, and no crossing or altered path"

    command: Command = [program, "wheeler", "merge", "-q", "--method", method, "-o", OUTPUT,
                        pair / "a.h5", pair / "b.h5"]
    return Job("paths", method, [command], check, bench.inputs.scale.repeats // 3 + 1, states,
               threads=1)


def methods(bench: Bench) -> None:
    """refinement and 2-SAT on longer and longer paths"""
    scale = bench.inputs.scale
    small = [scale.sat_states // 10, 3 * scale.sat_states // 10, scale.sat_states]
    large = [scale.path_states // 10, scale.path_states]
    bench.measure([*(merge_job(bench, TWO_SAT, states) for states in small),
                   *(merge_job(bench, REFINE, states) for states in (small[-1], *large))])
