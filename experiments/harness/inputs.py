"""The inputs of the studies: made on first use, then kept in a cache folder."""

from __future__ import annotations

import json
import random
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import pangenome
from harness.process import Failure, fresh_folder, run, say
from harness.table import ROOT, Json

PAIRS = {
    "near": ("DH1", "MG1655-K12"),
    "far": ("MG1655-K12", "Klebs_HS11286"),
    "diverse": ("G27", "ELS37"),
}
TWENTY = ("DH1", "MG1655-K12", "ELS37", "G27", "Gambia94_24", "Puno120", "SJM180", "COL",
          "JKD6008", "N315", "RF122", "USA300_FPR3757", "H1", "O1_Inaba", "O1_biovar", "O395",
          "Klebs_HS11286", "Klebs_Kp1084", "MGH78578", "NTUH-K2044")
# 31-mers on both strands, as KMC 3.2.1 counts them.
TRUE_KMERS = {"near": 9_125_198, "far": 20_160_966, "diverse": 5_487_522, "twenty": 54_784_230}


@dataclass(frozen=True)
class Scale:
    """How large the inputs of a run are, and how often it repeats a measurement."""

    name: str
    real_genomes: bool
    collection: tuple[str, ...]
    bases: int  # of a generated genome; sweeps use multiples
    ks: tuple[int, ...]
    strains: int
    reads: int
    path_states: int
    sat_states: int
    repeats: int
    slow_repeats: int  # for what takes seconds
    slowest_repeats: int  # for what takes half a minute or more


FULL = Scale("full", real_genomes=True, collection=TWENTY, bases=4_600_000,
             ks=(15, 31, 63, 127, 255), strains=512, reads=20_000, path_states=1_000_000,
             sat_states=2_000, repeats=9, slow_repeats=2, slowest_repeats=1)
QUICK = Scale("quick", real_genomes=False, collection=TWENTY[:4], bases=2_000,
              ks=(31, 127), strains=16, reads=20, path_states=1_000,
              sat_states=40, repeats=2, slow_repeats=1, slowest_repeats=1)


class Inputs:
    def __init__(self, program: Path, cache: Path, scale: Scale) -> None:
        self.program = program
        self.cache = cache / scale.name
        self.scale = scale
        self.graph_folders: set[Path] = set()

    def folder(self, name: str, fill: Callable[[Path], object]) -> Path:
        """Return a cached folder. One that an interrupted run left half full is made again."""
        folder = self.cache / name
        if not (folder / ".complete").exists():
            say(f"  preparing {name}")
            fill(fresh_folder(folder))
            (folder / ".complete").touch()
        return folder

    def genome(self, name: str) -> Path:
        """Return a genome as plain FASTA, which every peer reads."""
        fill = unpack_genomes if self.scale.real_genomes else self.invent_genomes
        return self.folder("genomes", fill) / f"{name}.fa"

    def invent_genomes(self, folder: Path) -> None:
        rng = random.Random(1)
        ancestor = pangenome.random_sequence(self.scale.bases, rng)
        for name in TWENTY:
            sequence = pangenome.substitute(ancestor, 0.01, rng)
            pangenome.write_fasta(folder / f"{name}.fa", name, sequence)

    def genomes(self, case: str) -> list[Path]:
        return [self.genome(name) for name in PAIRS.get(case, self.scale.collection)]

    def related_pair(self, length: int, rate: float = 0.01,
                     letters: bytes = pangenome.DNA) -> list[Path]:
        """Return a random sequence and a copy of it with substitutions at the given rate."""
        def fill(folder: Path) -> None:
            rng = random.Random(length)
            first = pangenome.random_sequence(length, rng, letters)
            second = pangenome.substitute(first, rate, rng, letters)
            pangenome.write_fasta(folder / "a.fa", "a", first)
            pangenome.write_fasta(folder / "b.fa", "b", second)
        folder = self.folder(f"pair-{letters.decode()}-{length}-{rate}", fill)
        return [folder / "a.fa", folder / "b.fa"]

    def strains(self, count: int) -> list[Path]:
        """Return the first strains of one pangenome grown from H. pylori G27."""
        total = max(count, self.scale.strains)
        folder = self.folder(f"strains-{total}", lambda folder: pangenome.generate(
            pangenome.read_genome(self.genome("G27")), total, folder, seed=1))
        return pangenome.strain_paths(folder, count)

    def graph(self, sequences: list[Path], *options: str) -> Path:
        """Return the graph that one `bossmerge build` makes of files of one folder."""
        first, last = sequences[0], sequences[-1]
        name = first.stem if len(sequences) == 1 else f"{first.stem}+{len(sequences)}+{last.stem}"
        path = self.graph_folder(first.parent / "".join(["graphs", *options])) / f"{name}.h5"
        if not path.exists():
            run([self.program, "build", "-q", *options, "-o", path, *sequences])
        return path

    def graphs(self, sequences: list[Path], *options: str) -> list[Path]:
        return [self.graph([path], *options) for path in sequences]

    def graph_folder(self, folder: Path) -> Path:
        """Return a folder of cached graphs, emptied if this program does not read their format."""
        if folder not in self.graph_folders:
            self.graph_folders.add(folder)
            folder.mkdir(exist_ok=True)
            try:
                for graph in sorted(folder.glob("*.h5"))[:1]:
                    self.info(graph)
            except Failure:
                fresh_folder(folder)
        return folder

    def info(self, graph: Path) -> Json:
        facts: Json = json.loads(run([self.program, "info", "--json", graph]).stdout)
        return facts

    def digest(self, sequences: list[Path], *options: str) -> str:
        """Return the digest of a direct build, which every merge must reproduce."""
        return str(self.info(self.graph(sequences, *options))["digest"])


def unpack_genomes(folder: Path) -> None:
    archives = folder.parent / "archives"
    run([ROOT / "scripts" / "genomes.sh", archives])
    for name in TWENTY:
        (folder / f"{name}.fa").write_bytes(pangenome.read_file(next(archives.glob(f"{name}.*"))))
