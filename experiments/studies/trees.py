"""Studies on many genomes: the tree of merges, in one process and over MPI ranks."""

from __future__ import annotations

from pathlib import Path

from harness import peers
from harness.bench import OURS, OUTPUT, THREADS, Bench, Check, Job, describe_output, doublings
from harness.process import Command, expect_equal, run
from harness.table import Row
from studies.sweeps import sized_pair

LARGE_PAIR, STRAINS = "large pair", "strains"
BUILD, CAPPED_BUILD, MERGE = f"{OURS} build", f"{OURS} build --mem 256M", f"{OURS} merge"


def build_job(bench: Bench, case: str, method: str, genomes: list[Path], repeats: int,
              *options: str) -> Job:
    command: Command = [bench.inputs.program, "build", "-q", "-t", THREADS, *options,
                        "-o", OUTPUT, *genomes]
    return Job(case, method, [command], bench.has_digest(bench.inputs.digest(genomes)), repeats)


def holds_its_genomes(bench: Bench, genomes: list[Path], sample: list[Path]) -> Check:
    """Check that, for each sampled genome, its colour holds exactly its k-mers."""
    inputs = bench.inputs

    def check(folder: Path, row: Row) -> None:
        info = inputs.info(folder / OUTPUT)
        expect_equal("the list of colours", info["colors"], [path.stem for path in genomes])
        for genome in sample:
            color = genomes.index(genome)
            expect_equal(f"the number of k-mers of colour {genome.stem}",
                         info["kmers_per_color"][color],
                         inputs.info(inputs.graph([genome]))["kmers"])
        for genome, line in query_records(bench, folder / OUTPUT, sample):
            _, kmers, _, *counts = line.split("\t")
            found = dict(item.split(":") for item in "".join(counts).split(",") if item)
            expect_equal(f"the number of k-mers of {genome.stem} found in its colour",
                         found.get(str(genomes.index(genome)), "0"), kmers)
        describe_output(folder / OUTPUT, info, row)
        row.note = f"{len(sample)} of {len(genomes)} colours hold exactly their genome's k-mers"
    return check


def query_records(bench: Bench, graph: Path, genomes: list[Path]) -> list[tuple[Path, str]]:
    """Query every record of the genomes, and pair each line of output with its genome."""
    texts = [genome.read_bytes() for genome in genomes]
    reads = graph.parent / "genomes.fa"
    reads.write_bytes(b"\n".join(texts))
    owners = [genome for genome, text in zip(genomes, texts) for _ in range(text.count(b">"))]
    lines = run([bench.inputs.program, "query", "-q", graph, reads]).stdout.splitlines()
    expect_equal("the number of query results", len(lines), len(owners))
    return list(zip(owners, lines))


def twenty(bench: Bench) -> None:
    """twenty real genomes to one coloured graph: by build, by merge and by Bifrost"""
    genomes, repeats = bench.inputs.genomes("twenty"), bench.inputs.scale.slow_repeats
    graphs, has_digest = bench.prepare(genomes)

    def check(folder: Path, row: Row) -> None:
        has_digest(folder, row)
        holds_its_genomes(bench, genomes, genomes)(folder, row)

    bench.measure([build_job(bench, "twenty", BUILD, genomes, repeats),
                   build_job(bench, "twenty", CAPPED_BUILD, genomes, repeats, "--mem", "256M"),
                   bench.merge("twenty", graphs, check, method=MERGE, repeats=repeats),
                   *peers.bifrost_build(bench, "twenty")])


def merge_strains(bench: Bench, count: int, x: int, threads: int = 1, ranks: int = 1) -> Job:
    """A direct build of so many strains is itself a merge, so the check samples colours."""
    genomes = bench.inputs.strains(count)
    check = holds_its_genomes(bench, genomes, [genomes[0], genomes[-1]])
    return bench.merge(STRAINS, bench.inputs.graphs(genomes), check, x=x, threads=threads,
                       ranks=ranks, repeats=bench.inputs.scale.slow_repeats)


def strains(bench: Bench) -> None:
    """more and more generated strains, a colour each, in one process"""
    counts = doublings(bench.inputs.scale.strains)[::-2]
    bench.measure([merge_strains(bench, count, count, THREADS)
                   for count in sorted(counts) if count > 1])


def strong_scaling(bench: Bench) -> None:
    """the same merge on more and more ranks of one thread"""
    rank_counts, scale = doublings(bench.max_ranks), bench.inputs.scale
    bench.measure([merge_strains(bench, scale.strains // 2, ranks, ranks=ranks)
                   for ranks in rank_counts])
    graphs, check = bench.prepare(sized_pair(bench, 10)[1])
    bench.measure([bench.merge(LARGE_PAIR, graphs, check, x=ranks, threads=1, ranks=ranks,
                               repeats=scale.repeats // 2) for ranks in rank_counts])


def weak_scaling(bench: Bench) -> None:
    """the same number of strains for each rank, on more and more ranks of one thread"""
    bench.measure([merge_strains(bench, ranks * bench.inputs.scale.strains // 8, ranks,
                                 ranks=ranks) for ranks in doublings(bench.max_ranks)])
