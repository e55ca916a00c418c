import os
import random
import unittest
from collections import Counter, defaultdict

import naive
from harness import ProgramTest, mutated, random_sequence
from naive import reverse_complement


def parse_gfa(text):
    header, *lines = [line.split("\t") for line in text.splitlines()]
    assert header == ["H", "VN:Z:1.0"] and all(line[0] in "SL" for line in lines)
    return ({line[1]: line[2] for line in lines if line[0] == "S"},
            [tuple(line[1:]) for line in lines if line[0] == "L"])


def mirror(link):
    flip = {"+": "-", "-": "+"}
    return link[2], flip[link[3]], link[0], flip[link[1]], link[4]


class UnitigTest(ProgramTest):
    def check_paths(self, unitigs, kmers, k, both):
        """Each k-mer comes once, and a unitig runs through exactly the nodes without a branch."""
        def canonical(kmer):
            return min(kmer, reverse_complement(kmer)) if both else kmer

        leaving, entering = defaultdict(list), defaultdict(list)
        for kmer in kmers:
            leaving[kmer[:-1]].append(kmer)
            entering[kmer[1:]].append(kmer)
        seen = Counter()
        for unitig in unitigs:
            path = [unitig[i:i + k] for i in range(len(unitig) - k + 1)]
            own = Counter(map(canonical, path))
            seen.update(own)
            for kmer in path[1:]:
                self.assertEqual(len(leaving[kmer[:-1]] + entering[kmer[:-1]]), 2, unitig)
            for node in unitig[:k - 1], unitig[1 - k:]:
                if len(leaving[node]) == len(entering[node]) == 1:  # a cycle, or a hairpin's turn
                    self.assertIn(canonical(leaving[node][0]), own)
                    self.assertIn(canonical(entering[node][0]), own)
        self.assertEqual(seen, Counter(set(map(canonical, kmers))))

    def check_links(self, segments, links, k, both):
        strands = [(name, "+", text) for name, text in segments.items()]
        if both:
            strands += [(name, "-", reverse_complement(text)) for name, text in segments.items()]
        starting = defaultdict(list)
        for name, sign, text in strands:
            starting[text[:k - 1]].append((name, sign))
        wanted = {(name, sign, *to, f"{k - 1}M")
                  for name, sign, text in strands for to in starting[text[1 - k:]]}
        mirrors = [mirror(link) for link in links if both and mirror(link) != link]
        self.assertEqual(sorted(links + mirrors), sorted(wanted))

    def check(self, options, kmers, k, both=True):
        segments, links = parse_gfa(self.ok("unitigs", "--gfa", *options, "g.h5").stdout)
        self.check_paths(segments.values(), kmers, k, both)
        self.check_links(segments, links, k, both)
        return list(segments.values())


class AgainstSets(UnitigTest):
    program = os.environ["BOSSMERGE_TINY"]

    def check_random(self, seed, k, letters="ACGT", both=True):
        rng = random.Random(seed)
        inputs = [naive.tangle(rng, k, letters) for _ in range(3)]
        inputs[1].append(inputs[0][0][1:])
        self.ok("build", "-k", k, "--lcs", "--padding", rng.choice(["minimal", "all"]),
                "--alphabet", "dna" if letters == "ACGT" else letters,
                *([] if both else ["--forward-only"]), "-o", "g.h5",
                *(self.fasta(f"c{i}.fa", *records) for i, records in enumerate(inputs)))
        for color, shorter in (None, k), (1, k), (None, rng.randint(2, k)), (1, rng.randint(2, k)):
            with self.subTest(seed=seed, k=k, color=color, shorter=shorter):
                records = sum(inputs, []) if color is None else inputs[color]
                kmers = naive.kmer_set([r for r in records if len(r) >= k], shorter, both, letters)
                options = ["-t", rng.choice([1, 2, 3, 7]), "-k", shorter]
                self.check(options + (["--color", "c1"] if color else []), kmers, shorter, both)

    def test_both_strands(self):
        for seed, k in enumerate([2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 15, 16, 31, 32, 65, 255]):
            self.check_random(seed, k)

    def test_one_strand(self):
        for seed, (k, letters) in enumerate([(3, "ACGT"), (12, "ACGT"), (9, "AB"), (4, "KLMNPQ")]):
            self.check_random(seed, k, letters, both=False)


class Examples(UnitigTest):
    def unitigs_of(self, k, *records):
        self.ok("build", "-k", k, "-o", "g.h5", self.fasta("a.fa", *records))
        return self.check([], naive.kmer_set(records, k), k)

    def test_cycles_and_hairpins_come_once(self):
        arm = random_sequence(1, 40)
        hairpin = arm + reverse_complement(arm)
        for k, record, length in [(11, "A" * 20, 11), (11, arm + arm, 50),
                                  (11, hairpin, 45), (12, hairpin, 46),
                                  (11, hairpin * 2, 50), (12, hairpin * 2, 52)]:
            self.assertEqual([len(u) for u in self.unitigs_of(k, record)], [length])

    def test_no_kmers(self):
        self.assertEqual(self.unitigs_of(11, "ACGT"), [])
        self.assertEqual(self.ok("unitigs", "g.h5").stdout, "")

    def test_threads_agree_and_building_from_the_output_gives_the_graph(self):
        genome = random_sequence(2, 40000)
        self.ok("build", "--colors", "none", "-o", "g.h5",
                self.fasta("a.fa", genome, mutated(genome, 3, 400)))
        for options in [], ["--gfa"]:
            printed = self.ok("unitigs", "-t", 1, *options, "g.h5").stdout
            self.assertTrue(self.ok("unitigs", "-t", 3, *options, "g.h5").stdout == printed)
            self.ok("build", "--colors", "none", "-o", "again.h5", self.write("unitigs", printed))
            self.assertEqual(self.info("again.h5")["digest"], self.info("g.h5")["digest"])

    def test_choosing_a_colour_and_refusals(self):
        self.write("a.fa", ">x\nAACCA\n>x\nAAGAG\n")
        self.ok("build", "-k", 5, "--colors", "record", "-o", "g.h5", "a.fa")
        self.assertEqual(self.ok("unitigs", "--color-number", 1, "g.h5").stdout,
                         ">0 LN:i:5\nAAGAG\n")
        for options, words, status in [(["--color", "x"], "--color-number", 2),
                                       (["--color", "y"], "no colour named 'y'", 2),
                                       (["--color-number", 2], "no colour 2", 2),
                                       (["-k", 6], "from 2 to 5", 2),
                                       (["-k", 4], "merge --lcs", 1)]:
            done = self.refused("unitigs", "--gfa", *options, "g.h5", saying=["g.h5", words],
                                status=status)
            self.assertEqual(done.stdout, "")


if __name__ == "__main__":
    unittest.main()
