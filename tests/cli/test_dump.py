import os
import random
import subprocess
import unittest

import naive
from harness import ProgramTest, random_sequence


def table(*lines):
    return "".join(line.replace(" ", "\t") + "\n" for line in lines)


class Dump(ProgramTest):
    def build(self, *options):
        self.ok("build", "-k", 3, "--forward-only", *options, "-o", "g.h5",
                self.fasta("a.fa", "TACG"), self.fasta("b.fa", "GACT", "ACG"))

    def test_rows(self):
        self.build()
        self.assertEqual(self.ok("dump", "--boss", "g.h5").stdout, table(
            "$$ G 1 0", "$$ T 1 1", "GA C 1 1", "TA C 0 1", "AC G 1 0", "AC T 1 1",
            "$G A 1 1", "CG $ 0 1", "$T A 1 1", "CT $ 0 1"))

    def test_kmers_with_and_without_colours(self):
        self.build()
        self.assertEqual(self.ok("dump", "--kmers", "g.h5").stdout,
                         table("GAC 1", "TAC 0", "ACG 0,1", "ACT 1"))
        self.build("--colors", "none")
        self.assertEqual(self.ok("dump", "--kmers", "g.h5").stdout,
                         table("GAC", "TAC", "ACG", "ACT"))

    def test_lcs(self):
        self.build("--lcs")
        self.assertEqual(self.ok("dump", "--lcs", "g.h5").stdout,
                         table("$$ 0", "GA 0", "TA 1", "AC 0", "$G 0", "CG 1", "$T 0", "CT 1"))

    def test_many_blocks_come_in_order(self):
        self.program = os.environ["BOSSMERGE_TINY"]
        for k, threads in (5, 1), (31, 3), (255, 7):
            rng = random.Random(k)
            colors = [naive.tangle(rng, k) + [random_sequence(k + i, 400)] for i in range(12)]
            files = [self.fasta(f"{i}.fa", *records) for i, records in enumerate(colors)]
            self.ok("build", "-k", k, "-o", "g.h5", *files)
            sets = [naive.kmer_set(records, k) for records in colors]
            kmers = sorted(set().union(*sets), key=lambda x: (x[-2::-1], x[-1]))
            lines = [x + "\t" + ",".join(str(i) for i, s in enumerate(sets) if x in s)
                     for x in kmers]
            printed = self.ok("dump", "-t", threads, "--kmers", "g.h5").stdout
            self.assertTrue(printed.splitlines() == lines, f"k = {k}")

    def test_refusals(self):
        self.build()
        self.refused("dump", "g.h5", saying="one of --boss", status=2)
        self.refused("dump", "--boss", "--kmers", "g.h5", saying="one of --boss", status=2)
        self.refused("dump", "--lcs", "g.h5", saying=["g.h5", "merge --lcs"])
        self.refused("dump", "--boss", "a.fa", saying="a.fa")

    def test_a_full_disk_is_reported(self):
        self.build()
        for command in ["dump", "--boss", "g.h5"], ["unitigs", "g.h5"], ["query", "g.h5", "a.fa"]:
            with open("/dev/full", "wb") as full:
                done = subprocess.run([self.program, *command], cwd=self.folder, stdout=full,
                                      stderr=subprocess.PIPE, check=False)
            self.assertEqual(done.returncode, 1)
            self.assertIn(b"standard output: cannot write: No space", done.stderr)


if __name__ == "__main__":
    unittest.main()
