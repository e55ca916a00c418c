"""`wheeler convert` of de Bruijn graphs, against the definition."""
import os
import random
import re
import unittest

from harness import ProgramTest, random_sequence


def windows(text, k):
    return {text[i:i + k] for i in range(len(text) - k + 1)}


def reached(edges, node):
    seen, todo = {node}, [node]
    while todo:
        node = todo.pop()
        new = {node[1:] + c for c in "ACGT" if node + c in edges} - seen
        seen |= new
        todo += new
    return seen


class FromGraph(ProgramTest):
    program = os.environ["BOSSMERGE_TINY"]

    def convert(self, sequences, k, padding):
        """The automaton's edges as k-mers with $ for padding, and what convert said."""
        self.ok("build", "-k", k, "--forward-only", "--padding", padding, "-o", "g.h5",
                self.fasta("g.fa", *sequences))
        said = self.ok("wheeler", "convert", "-q", "-o", "g.dot", "g.h5").stderr
        text = (self.folder / "g.dot").read_text()
        edges = [(int(u), int(v), c) for u, v, c in re.findall(r"(\d+) -> (\d+) \[label=(.)", text)]
        nodes = {1: "$" * (k - 1)}
        while new := {v: nodes[u][1:] + c for u, v, c in edges if u in nodes and v not in nodes}:
            nodes.update(new)
        in_order = [nodes[state][::-1] for state in range(1, text.count("doublecircle") + 1)]
        self.assertEqual(in_order, sorted(set(in_order)))
        self.assertEqual([nodes[v] for _, v, _ in edges], [nodes[u][1:] + c for u, _, c in edges])
        return {nodes[u] + c for u, _, c in edges}, said

    def test_the_papers_graph(self):
        self.convert(["TACACT", "TACTCG", "GACTCA"], 4, "all")
        self.assertEqual(self.ok("wheeler", "dump", "g.dot").stdout,
                         "I\t101010101010101010101010001\n"
                         "O\t001011010101010010010110101\n"
                         "L\tGTCCCTTATAGAAC\n")

    def test_with_full_padding_it_is_the_graph(self):
        for k, letters in (2, "AT"), (5, "ACGT"), (9, "CG"), (40, "ACGT"):
            sequences = [random_sequence(seed, 100, letters) for seed in range(3)]
            edges, said = self.convert(sequences, k, "all")
            self.assertEqual(edges, {e for s in sequences for e in windows("$" * (k - 1) + s, k)})
            self.assertEqual(said, "")

    def test_a_graph_without_kmers(self):
        self.assertEqual(self.convert(["ACG"], 9, "minimal")[0], set())

    def test_cycles_get_the_least_padding_that_reaches_them(self):
        warned = 0
        for seed in range(40):
            rng = random.Random(seed)
            k = rng.choice([2, 3, 4, 6, 12])
            units = [random_sequence(rng.random(), rng.randint(1, 2 * k)) for _ in range(4)]
            sequences = [(u * 2 * k)[:len(u) + k - rng.choice([0, 1, 1, 2])] for u in units]
            kmers = {e for s in sequences for e in windows(s, k)}
            edges, said = self.convert(sequences, k, "minimal")
            self.assertEqual({e for e in edges if "$" not in e}, kmers)

            # One padded path, and no more, leads into each component that no other leads into.
            below = {v: reached(kmers, v) for e in kmers for v in (e[1:], e[:-1])}
            tops = {frozenset(below[v]) for v in below
                    if all(u in below[v] for u in below if v in below[u])}
            entries = [e[1:] for e in edges if e.count("$") == 1]
            self.assertCountEqual([frozenset(below[v]) for v in entries], tops)
            cycles = sum(c + v in kmers for v in entries for c in "ACGT")
            self.assertEqual("added padding" in said, cycles > 0)
            warned += cycles > 0
        self.assertGreater(warned, 10)

    def test_graphs_and_automata_are_not_mixed_up(self):
        self.convert(["ACGTT"], 3, "minimal")
        self.refused("wheeler", "check", "g.h5", saying=["g.h5", "wheeler convert"])
        self.ok("wheeler", "convert", "-o", "a.h5", "g.h5")
        self.refused("info", "a.h5", saying="this is a bossmerge automaton")


if __name__ == "__main__":
    unittest.main()
