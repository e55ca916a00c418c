#!/usr/bin/env python3
"""Grow a pangenome from one genome along a random tree.

Every branch applies substitutions, short indels, gene losses and gene gains. Gained genes come
from one shared pool, so distant strains can carry the same gene. The output is one FASTA file per
strain, strains.txt (a list for `bossmerge build --list`) and tree.nwk. Strains are numbered in
random order, as in a real collection. The same seed gives the same files.
"""

from __future__ import annotations

import argparse
import gzip
import lzma
import random
import sys
import zlib
from dataclasses import dataclass
from pathlib import Path

DNA = b"ACGT"
LINE_WIDTH = 80
MEAN_INDEL_LENGTH = 3
MEAN_GENE_LENGTH = 1000
GENE_POOL_SIZE = 2000


@dataclass(frozen=True)
class Rates:
    """Expected events per base on one branch. The defaults leave strains about 1% apart."""

    substitutions: float = 5e-4
    indels: float = 5e-5
    gains: float = 1e-6
    losses: float = 1e-6


def random_sequence(length: int, rng: random.Random, letters: bytes = DNA) -> bytes:
    return bytes(rng.choices(letters, k=length))


def read_file(path: Path) -> bytes:
    """Return the contents of a plain, gzip or xz file."""
    text = path.read_bytes()
    if text.startswith(b"\x1f\x8b"):
        return gzip.decompress(text)
    return lzma.decompress(text) if text.startswith(b"\xfd7zXZ") else text


def read_genome(path: Path) -> bytes:
    """Return the A, C, G and T of all records of a FASTA file, joined."""
    text = read_file(path)
    if text.startswith((b"\xff\xfe", b"\xfe\xff")):
        raise ValueError("the text is UTF-16; save it as ASCII or UTF-8")
    lines = [line for line in text.removeprefix(b"\xef\xbb\xbf").splitlines()
             if line.strip() and not line.startswith(b";")]
    if not lines or not lines[0].startswith(b">"):
        raise ValueError("not FASTA: the first line does not start with '>'")
    letters = b"".join(line for line in lines if not line.startswith(b">")).upper()
    genome = letters.translate(None, bytes(set(range(256)) - set(DNA)))
    if not genome:
        raise ValueError("no A, C, G or T in the file")
    return genome


def write_fasta(path: Path, name: str, sequence: bytes) -> None:
    lines = [sequence[i:i + LINE_WIDTH] for i in range(0, len(sequence), LINE_WIDTH)]
    path.write_bytes(b"\n".join([b">" + name.encode(), *lines, b""]))


def event_sites(length: int, rate: float, rng: random.Random) -> list[int]:
    """Return the positions, ascending, of a Poisson process with the given rate per base."""
    sites: list[int] = []
    position = 0.0
    while rate > 0 and (position := position + rng.expovariate(rate)) < length:
        sites.append(int(position))
    return sites


def substitute(sequence: bytes, rate: float, rng: random.Random, letters: bytes = DNA) -> bytes:
    others = {letter: letters.replace(bytes([letter]), b"") for letter in letters}
    changed = bytearray(sequence)
    for site in event_sites(len(sequence), rate, rng):
        changed[site] = rng.choice(others[sequence[site]])
    return bytes(changed)


def random_length(mean: int, rng: random.Random) -> int:
    return 1 + int(rng.expovariate(1 / mean))


class Evolution:
    """The random source and the gene pool that all branches of one tree share."""

    def __init__(self, rates: Rates, seed: int) -> None:
        self.rates = rates
        self.rng = random.Random(seed)
        self.pool: dict[int, bytes] = {}

    def pooled_gene(self) -> bytes:
        number = self.rng.randrange(GENE_POOL_SIZE)
        if number not in self.pool:
            length = random_length(MEAN_GENE_LENGTH, self.rng)
            self.pool[number] = random_sequence(length, self.rng)
        return self.pool[number]

    def edits(self, length: int) -> list[tuple[int, int, bytes]]:
        """Return (position, bases removed, bases inserted) for one branch, by position."""
        rng, rates = self.rng, self.rates
        deletions = [(site, random_length(mean, rng), b"")
                     for rate, mean in ((rates.indels / 2, MEAN_INDEL_LENGTH),
                                        (rates.losses, MEAN_GENE_LENGTH))
                     for site in event_sites(length, rate, rng)]
        insertions = [(site, 0, random_sequence(random_length(MEAN_INDEL_LENGTH, rng), rng))
                      for site in event_sites(length, rates.indels / 2, rng)]
        gains = [(site, 0, self.pooled_gene()) for site in event_sites(length, rates.gains, rng)]
        return sorted(deletions + insertions + gains)

    def descendant(self, parent: bytes) -> bytes:
        genome = substitute(parent, self.rates.substitutions, self.rng)
        pieces, copied = [], 0
        for site, removed, inserted in self.edits(len(genome)):
            pieces += [genome[copied:site], inserted]
            copied = max(copied, site + removed)
        return b"".join([*pieces, genome[copied:]])

    def grow(self, genome: bytes, leaves: list[Path]) -> str:
        """Write the strains below one tree node and return their tree in Newick form."""
        if len(leaves) == 1:
            write_fasta(leaves[0], leaves[0].stem, genome)
            return leaves[0].stem
        cut = self.rng.randrange(1, len(leaves))  # Uniform splits give a Yule tree.
        left = self.grow(self.descendant(genome), leaves[:cut])
        right = self.grow(self.descendant(genome), leaves[cut:])
        return f"({left},{right})"


def strain_paths(folder: Path, strains: int) -> list[Path]:
    return [folder / f"strain{number:05}.fa" for number in range(strains)]


def generate(genome: bytes, strains: int, folder: Path, seed: int, rates: Rates = Rates()) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    paths = strain_paths(folder, strains)
    evolution = Evolution(rates, seed)
    tree = evolution.grow(genome, evolution.rng.sample(paths, strains))
    (folder / "tree.nwk").write_text(tree + ";\n")
    (folder / "strains.txt").write_text("".join(f"{path.name}\n" for path in paths))


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="example: experiments/pangenome.py -n 512 -o strains G27.fasta.gz")
    parser.add_argument("genome", type=Path, help="the ancestor: FASTA, plain, gzip or xz")
    parser.add_argument("-n", "--strains", type=int, required=True)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="DIR")
    parser.add_argument("--seed", type=int, default=1, help="default: %(default)s")
    for name, rate in vars(Rates()).items():
        parser.add_argument(f"--{name}", type=float, default=rate, metavar="RATE",
                            help="per base and branch (default: %(default)s)")
    arguments = parser.parse_args()
    if arguments.strains < 1:
        parser.error("--strains must be at least 1")
    for name in vars(Rates()):
        if not 0 <= getattr(arguments, name) <= 1:
            parser.error(f"--{name} must be from 0 to 1")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    rates = Rates(**{name: getattr(arguments, name) for name in vars(Rates())})
    try:
        genome = read_genome(arguments.genome)
    except (OSError, EOFError, ValueError, lzma.LZMAError, zlib.error) as error:
        sys.exit(f"{arguments.genome}: {getattr(error, 'strerror', None) or error}")
    try:
        generate(genome, arguments.strains, arguments.output, arguments.seed, rates)
    except OSError as error:
        sys.exit(f"{error.filename or arguments.output}: {error.strerror}")


if __name__ == "__main__":
    main()
