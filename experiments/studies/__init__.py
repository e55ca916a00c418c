"""The studies, by name and in the order in which they run. Each writes results/NAME.csv."""

from typing import Callable

from harness.bench import Bench
from studies import model, pairs, sweeps, trees, usage, wheeler

STUDIES: dict[str, Callable[[Bench], None]] = {
    "peers": pairs.against_peers,
    "kernels": pairs.kernels,
    "threads": pairs.threads,
    "colors": pairs.colors,
    "size": sweeps.size,
    "k": sweeps.kmer_length,
    "alphabet": sweeps.alphabet,
    "similarity": sweeps.similarity,
    "streaming": sweeps.streaming,
    "twenty": trees.twenty,
    "strains": trees.strains,
    "strong_scaling": trees.strong_scaling,
    "weak_scaling": trees.weak_scaling,
    "model": model.fit_and_project,
    "build": usage.build,
    "query": usage.query,
    "unitigs": usage.unitigs,
    "wheeler": wheeler.methods,
}
