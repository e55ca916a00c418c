"""The pangenome generator: repeatable, true to its rates, and clear about bad input."""
import gzip
import lzma
import re
import subprocess
import sys
import unittest

from harness import SOURCE, ProgramTest, random_sequence

GENOME = random_sequence(1, 50_000)
NO_CHANGE = [f"--{kind}=0" for kind in ("substitutions", "indels", "gains", "losses")]


class PangenomeTest(ProgramTest):
    def generate(self, genome, *options):
        return subprocess.run([sys.executable, SOURCE / "experiments" / "pangenome.py", "-o", "out",
                               genome, *options], cwd=self.folder, capture_output=True, text=True)

    def strains(self, *options, count=2, genome=None):
        done = self.generate(genome or self.fasta("genome.fa", GENOME), f"-n{count}", *options)
        self.assertEqual(done.returncode, 0, done.stderr)
        out = self.folder / "out"
        return ["".join((out / name).read_text().splitlines()[1:])
                for name in (out / "strains.txt").read_text().split()]

    def test_the_seed_decides_everything(self):
        strains = self.strains(count=7)
        self.assertEqual(len(set(strains)), 7)
        leaves = re.findall(r"strain\d+", (self.folder / "out" / "tree.nwk").read_text())
        self.assertEqual(sorted(leaves), [f"strain{i:05}" for i in range(7)])
        self.assertEqual(self.strains(count=7), strains)
        self.assertFalse(set(self.strains("--seed=2", count=7)) & set(strains))

    def test_substitutions_come_at_their_rate(self):
        for strain in self.strains(*NO_CHANGE, "--substitutions=0.02"):
            self.assertEqual(len(strain), len(GENOME))
            self.assertAlmostEqual(sum(a != b for a, b in zip(strain, GENOME)), 1000, delta=120)

    def test_indels_gains_and_losses_change_the_length(self):
        for option, least, most in (("--gains=4e-4", 5000, 50_000), ("--indels=1e-3", -200, 200),
                                    ("--losses=4e-4", -40_000, -5000)):
            for strain in self.strains(*NO_CHANGE, option):
                self.assertNotEqual(strain, GENOME)
                self.assertTrue(least < len(strain) - len(GENOME) < most, option)

    def test_reads_fasta_as_people_have_it(self):
        text = b"\xef\xbb\xbf>a\r\nacgtNN\r\n\r\n;note\r\n>b\r\nGGA "
        for content in (text, gzip.compress(text), lzma.compress(text)):
            self.assertEqual(self.strains(count=1, genome=self.write("g", content)), ["ACGTGGA"])

    def test_refuses_what_is_no_genome(self):
        for content, cause in ((b"ACGT\n", "not FASTA"), (b">a\nNN\n", "no A, C, G or T"),
                               (">a\nACGT\n".encode("utf-16"), "UTF-16"),
                               (gzip.compress(b">a\nACGT\n")[:-6], "ended before")):
            done = self.generate(self.write("bad.fa", content), "-n2")
            self.assertEqual(done.returncode, 1)
            self.assertRegex(done.stderr, f"^bad.fa: .*{cause}.*\n$")


if __name__ == "__main__":
    unittest.main()
