"""The reimplementation of Muggli et al.'s merge must give the graph of a direct build."""
import json
import os
import subprocess
import unittest
from pathlib import Path

from harness import ProgramTest, mutated, random_sequence

MUGGLI = Path(os.environ["BOSSMERGE_BUILD"]) / "experiments" / "muggli"


class MuggliTest(ProgramTest):
    def muggli(self, *arguments):
        return subprocess.run([MUGGLI, *arguments], cwd=self.folder, capture_output=True,
                              text=True, check=False)

    def assert_merges(self, left, right, *options):
        """Each side is a list of colours, and each colour a list of sequences."""
        files = {side: [self.fasta(f"{side}{i}.fa", *color) for i, color in enumerate(colors)]
                 for side, colors in (("a", left), ("b", right))}
        for name, inputs in (*files.items(), ("direct", files["a"] + files["b"])):
            self.ok("build", *options, "-o", f"{name}.h5", *inputs)
        done = self.muggli("a.h5", "b.h5", "merged.h5", "report.json")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(self.info("merged.h5"), self.info("direct.h5"))

    def test_related_sequences_at_each_k(self):
        for k in (2, 3, 5, 31, 64, 255):
            with self.subTest(k=k):
                a = random_sequence(k, 700)
                self.assert_merges([[a[:600]]], [[mutated(a, k, 3)[50:], "A" * 300]], "-k", k)

    def test_options(self):
        a = random_sequence(1, 400)
        for options in (["--padding", "all"], ["--forward-only"], ["--colors", "none"]):
            with self.subTest(options=options):
                self.assert_merges([[a[:300]]], [[mutated(a, 2, 5)[100:]]], "-k", 7, *options)

    def test_empty_identical_and_cyclic_inputs(self):
        a = random_sequence(3, 200)
        for left, right in (("", a), (a, ""), ("", ""), (a, a), ("ACG" * 9, "CCT" * 9)):
            with self.subTest(left=left[:9], right=right[:9]):
                self.assert_merges([[left]], [[right]], "-k", 6, "--forward-only")

    def test_alphabets(self):
        for letters in ("A", "AC", "ACDEFGHIKLMNPQRSTVWY"):
            with self.subTest(letters=letters):
                a = random_sequence(4, 900, letters)
                self.assert_merges([[a]], [[mutated(a, 5, 40, letters)]], "-k", 9,
                                   "--alphabet", letters)

    def test_several_colours_over_several_blocks(self):
        strains = [[mutated(random_sequence(6, 40_000), seed, 300)] for seed in range(5)]
        self.assert_merges(strains[:2], strains[2:])

    def test_working_space_is_the_published_one(self):
        a = random_sequence(7, 20_000)
        self.assert_merges([[a]], [[a]])
        merge, = json.loads((self.folder / "report.json").read_text())["tree"]
        m, n = merge["input_edges"], merge["input_nodes"]
        self.assertAlmostEqual(8 * merge["working_bytes"] / (2 * (3 * m + m + n)), 1, delta=0.01)

    def test_refuses_inputs_that_differ(self):
        for name, k in (("a.h5", 5), ("b.h5", 6)):
            self.ok("build", "-k", k, "-o", name, self.fasta("a.fa", "ACGTTGCAAC"))
        done = self.muggli("a.h5", "b.h5", "merged.h5")
        self.assertEqual(done.returncode, 1)
        self.assertIn("a.h5 and b.h5 differ", done.stderr)
        self.assertNotIn("merged.h5", self.files())


if __name__ == "__main__":
    unittest.main()
