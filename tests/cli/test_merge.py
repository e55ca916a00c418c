"""What `merge` does with its inputs, names and options."""
import json
import os
import resource
import unittest

from harness import ProgramTest, mutated, random_sequence
from naive import kmer_set

GENOME = random_sequence(1, 400)
STRAINS = {name: mutated(GENOME, seed, 6) for seed, name in enumerate("abc")}


class Merge(ProgramTest):
    def setUp(self):
        super().setUp()
        for name, strain in STRAINS.items():
            self.fasta(f"{name}.fa", strain)
            self.build(f"{name}.h5", f"{name}.fa")

    def build(self, output, *arguments):
        self.ok("build", "-k", 11, "-o", output, *arguments)
        return output

    def merged(self, *arguments):
        self.ok("merge", "-o", "out.h5", *arguments)
        return self.info("out.h5")

    def built(self, *arguments):
        return self.info(self.build("direct.h5", *arguments))

    def test_colours_follow_the_inputs(self):
        self.assertEqual(self.merged("c.h5", "a.h5", "b.h5")["colors"], ["c", "a", "b"])
        own = [kmer_set([STRAINS[name]], 11) for name in "cab"]
        self.assertEqual(
            dict(line.split() for line in self.ok("dump", "--kmers", "out.h5").stdout.splitlines()),
            {x: ",".join(str(i) for i in range(3) if x in own[i]) for x in set().union(*own)})

    def test_inputs_that_differ_are_refused_with_both_values(self):
        for options, values in [(["-k", 12], ["k = 11", "k = 12"]),
                                (["--alphabet", "protein"], ["alphabet dna", "alphabet protein"]),
                                (["--alphabet", "ACGTN"], ["alphabet dna", "alphabet ACGNT"]),
                                (["--forward-only"], ["both strands", "forward strand only"])]:
            self.build("odd.h5", *options, "b.fa")
            for inputs in ["a.h5", "odd.h5"], ["--stream", "a.h5", "b.h5", "c.h5", "odd.h5"]:
                done = self.refused("merge", "-o", "out.h5", *inputs,
                                    saying=["a.h5", "odd.h5", *values])
                self.assertEqual(len(done.stderr.splitlines()), 1)

    def test_the_output_may_be_an_input(self):
        wanted, original = self.built("a.fa", "b.fa", "c.fa"), (self.folder / "a.h5").read_bytes()
        os.symlink("a.h5", self.folder / "link.h5")
        for output, *options in ["a.h5"], ["./a.h5", "--stream"], ["link.h5", "--work-dir", "."]:
            self.write("a.h5", original)
            files = self.files()
            self.ok("merge", "-o", output, *options, "a.h5", "b.h5", "c.h5")
            self.assertEqual(self.info("a.h5")["digest"], wanted["digest"])
            self.assertEqual(self.files(), files)

    def test_a_list_names_colours(self):
        self.build("bc.h5", "b.fa", "c.fa")
        os.mkdir(self.folder / "sub dir")
        self.build("sub dir/é.v2.h5", "--colors", "none", "c.fa")
        self.write("sub dir/list", '\ufeff# graphs\r\n"one" \\\ta.h5\r\n\r\nboth\tbc.h5\r\né.v2.h5')
        done = self.ok("merge", "-o", "out.h5", "--list", "sub dir/list")
        self.assertRegex(done.stderr, "warning: bc.h5 has several colours.*'both' is not used")
        self.assertEqual(self.info("out.h5")["colors"], ['"one" \\', "b", "c", "é.v2"])
        self.assertEqual(self.info("out.h5")["digest"],
                         self.built("a.fa", "b.fa", "c.fa", "c.fa")["digest"])
        self.refused("merge", "-o", "new.h5", "--list", self.write("list", "a.h5\nlost.h5\n"),
                     saying="lost.h5")

    def test_equal_names_stay_separate_with_a_warning(self):
        done = self.ok("merge", "-q", "-o", "out.h5", "a.h5", "b.h5", "a.h5")
        self.assertRegex(done.stderr, "^bossmerge: warning: .*equal names.*'a'.*\n$")
        self.assertEqual(self.info("out.h5")["colors"], ["a", "b", "a"])
        done = self.ok("merge", "-q", "--no-colors", "-o", "out.h5", "a.h5", "a.h5")
        self.assertEqual(done.stderr, "")

    def test_without_colours(self):
        wanted = self.built("--colors", "none", "a.fa", "b.fa")
        plain = [self.build(f"plain-{x}.h5", "--colors", "none", f"{x}.fa") for x in "ab"]
        for inputs in ["--no-colors", "a.h5", "b.h5"], plain:
            info = self.merged(*inputs)
            self.assertEqual((info["colors"], info["digest"]), ([], wanted["digest"]))
        self.assertEqual(self.merged(plain[0], "b.h5")["colors"], ["plain-a", "b"])

    def test_lcs_is_added_on_request_and_kept_if_all_have_it(self):
        wanted = self.ok("dump", "--lcs", self.build("ab.h5", "--lcs", "a.fa", "b.fa")).stdout
        with_lcs = [self.build(f"lcs-{x}.h5", "--lcs", f"{x}.fa") for x in "ab"]
        self.assertFalse(self.merged(with_lcs[0], "b.h5")["has_lcs"])
        for inputs in ["--lcs", "out.h5"], ["--lcs", "--stream", "a.h5", "b.h5"], with_lcs:
            self.assertTrue(self.merged(*inputs)["has_lcs"])
            self.assertEqual(self.ok("dump", "--lcs", "out.h5").stdout, wanted)

    def test_all_padding_is_kept_if_all_have_it(self):
        padded = [self.build(f"all-{x}.h5", "--padding", "all", f"{x}.fa") for x in "ab"]
        for inputs, padding in (padded, "all"), ([padded[0], "b.h5"], "minimal"):
            info, wanted = self.merged(*inputs), self.built("--padding", padding, "a.fa", "b.fa")
            self.assertEqual((info["padding"], info["digest"]), (padding, wanted["digest"]))

    def test_many_inputs_need_few_descriptors(self):
        self.ok("merge", "-o", "out.h5", *["a.h5", "b.h5"] * 50,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (24, 24)))
        self.assertEqual(self.info("out.h5")["colors"], ["a", "b"] * 50)

    def test_the_report(self):
        info = self.merged("--report", "r.json", "--kernel", "portable", "-t", 2, "--stream",
                           "a.h5", "b.h5", "c.h5")
        report = json.loads((self.folder / "r.json").read_text())
        self.assertEqual([report[x] for x in ("kernel", "threads", "ranks", "streamed")],
                         ["portable", 2, 1, True])
        first, last = report["tree"]
        self.assertEqual((first["inputs"], last["inputs"], last["output_nodes"]),
                         (2, 3, info["nodes"]))
        self.assertEqual(report["passes"], first["passes"] + last["passes"])
        self.assertTrue(0 < report["seconds"]["interleave"] < report["seconds"]["total"])
        self.assertGreaterEqual(report["working_bits_per_node"], 4)
        self.assertGreater(report["peak_rss_bytes"], report["working_bytes"])

    def test_the_report_replaces_no_graph(self):
        self.write("list", "a.h5\nb.h5\n")
        for report in "./out.h5", "./b.h5", "list":
            self.refused("merge", "-o", "out.h5", "--report", report, "--list", "list",
                         saying="report", status=2)


if __name__ == "__main__":
    unittest.main()
