"""Any number of ranks gives the graph of a direct build."""
import unittest

from launcher import ClusterTest, ranks

RANKS = (1, 2, 3, 4, 7)


class Digests(ClusterTest):
    def require_direct_graph(self, sources, command, runs):
        wanted = {lcs: self.direct(sources, *lcs) for lcs in {lcs for _, lcs in runs}}
        for count, lcs in runs:
            with self.subTest(ranks=count, lcs=lcs):
                self.ok(*command, *lcs, "-t", 1, "-o", "out.h5", "--report", "report.json",
                        launcher=ranks(count))
                self.assertEqual(self.contents("out.h5"), wanted[lcs])
                self.assertEqual(self.intermediates(), [])
                self.require_whole_tree(self.report(), len(sources), count)

    def require_whole_tree(self, report, inputs, count):
        tree = report["tree"]
        self.assertEqual((report["ranks"], len(tree)), (count, inputs - 1))
        self.assertEqual((tree[-1]["inputs"], tree[-1]["ranks"]), (inputs, count))
        self.assertEqual(tree[-1]["wait_seconds"] > 0, count > 1)
        for node in tree:
            self.assertFalse(node["resumed"])
            self.assertGreater(node["io_seconds"], 0)
            self.assertGreater(node["input_edges"], node["output_edges"])
            self.assertLessEqual(node["first_rank"] + node["ranks"], count)
        if inputs > 2 * count:
            self.assertEqual({n["first_rank"] for n in tree if n["ranks"] == 1}, set(range(count)))

    def merges(self, sources):
        command = ("merge", "--list", self.listed("graphs.txt", self.graphs(sources)))
        self.require_direct_graph(sources, command,
                                  [(count, lcs) for count in RANKS for lcs in ((), ("--lcs",))])

    def test_two_inputs(self):
        self.merges(self.strains(2, 40_000, 400))  # several blocks of a file

    def test_three_inputs(self):
        self.merges(self.strains(3, 3000, 30))

    def test_300_inputs(self):
        self.merges(self.strains(300, 150))

    def test_build_from_a_list(self):
        sources = self.strains(20, 500)
        command = ("build", "--work-dir", "work", "--list", self.listed("sources.txt", sources))
        self.require_direct_graph(sources, command, [(2, ("--lcs",)), (3, ()), (7, ("--lcs",))])

    def test_build_of_one_file(self):
        sources = self.strains(1, 500)
        for lcs in (), ("--lcs",):
            self.ok("build", *lcs, "-o", "out.h5", *sources, launcher=ranks(3))
            self.assertEqual(self.contents("out.h5"), self.direct(sources, *lcs))
            self.assertEqual(self.intermediates(), [])

    def test_equal_subtrees_do_not_share_a_checkpoint(self):
        sources = self.strains(1, 200) * 11
        self.require_direct_graph(sources, ("merge", *self.graphs(sources[:1]) * 11), [(2, ())])

    def test_a_rank_holds_its_share_of_z_and_b(self):
        graphs = self.graphs(self.strains(2, 1_000_000, 1000))
        for count in 2, 4:
            self.ok("merge", "-t", 1, "-o", "out.h5", "--report", "report.json", *graphs,
                    launcher=ranks(count))
            (node,) = self.report()["tree"]
            share = node["input_nodes"] / count / 8
            self.assertGreater(node["working_bytes"], 4 * share)
            self.assertLess(node["working_bytes"], 4.25 * share + 64 * 1024)  # and fixed counters


if __name__ == "__main__":
    unittest.main()
