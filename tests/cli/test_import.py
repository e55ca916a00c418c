import unittest

from harness import SOURCE, ProgramTest

DATA = SOURCE / "tests/data/varimerge"
GRAPHS = [("a.dbg", "a.colors.sd_vector", "a"), ("b.dbg", "b.colors.sd_vector", "b"),
          ("ab.dbg", "ab.colors.sd_vector", "ab"), ("merged.dbg", "merged_colors.sd_vector", "ab")]
DBG, MATRIX = DATA / "k9/merged.dbg", DATA / "k9/merged_colors.sd_vector"


class Import(ProgramTest):
    def test_every_file_equals_a_direct_build(self):
        for folder in DATA / "k9", DATA / "flagged-dollar":
            for dbg, matrix, inputs in GRAPHS:
                with self.subTest(folder=folder.name, dbg=dbg):
                    self.ok("import", "--varimerge", folder / dbg, "--varimerge-colors",
                            folder / matrix, "-o", "in.h5")
                    self.ok("build", "-k", 9, "-o", "g.h5", *(folder / f"{x}.fa" for x in inputs))
                    self.assertEqual(self.info("in.h5")["digest"], self.info("g.h5")["digest"])

    def test_a_graph_without_a_root(self):
        self.ok("import", "--varimerge", DATA / "rootless/circle.dbg", "--varimerge-colors",
                DATA / "rootless/circle.sd_vector", "-o", "in.h5")
        self.ok("build", "-k", 32, "-o", "g.h5", DATA / "rootless/circle.fa")
        for key in "digest", "colors":
            self.assertEqual(self.info("in.h5")[key], self.info("g.h5")[key])

    def test_without_colours_and_with_lcs(self):
        self.ok("import", "--varimerge", DBG, "--lcs", "-o", "in.h5")
        self.ok("build", "-k", 9, "--lcs", "--colors", "none", "-o", "g.h5",
                DATA / "k9/a.fa", DATA / "k9/b.fa")
        for what in "--boss", "--kmers", "--lcs":
            self.assertEqual(self.ok("dump", what, "in.h5").stdout,
                             self.ok("dump", what, "g.h5").stdout)

    def test_names(self):
        command = ["import", "--varimerge", DBG, "--varimerge-colors", MATRIX]
        self.ok(*command, "-o", "in.h5")
        self.assertEqual(self.info("in.h5")["colors"], ["merged_0", "merged_1"])
        names = self.write("names.txt", "# strains\r\nE. coli \r\n\r\nB\r\n".encode("utf-16"))
        self.ok(*command, "--color-names", names, "-o", "in.h5")
        self.assertEqual(self.info("in.h5")["colors"], ["E. coli", "B"])
        self.refused(*command, "--color-names", self.write("one.txt", "A\n"), "-o", "no.h5",
                     saying="has 2 colours, but the names are for 1", status=2)

    def test_equal_names_get_a_warning(self):
        for names, warned in ("A\nA\n", True), ("A\nB\n", False):
            done = self.ok("import", "--varimerge", DBG, "--varimerge-colors", MATRIX,
                           "--color-names", self.write("names.txt", names), "-o", "in.h5")
            self.assertEqual("equal names stay separate: 'A'" in done.stderr, warned)
            self.assertEqual(self.info("in.h5")["colors"], names.split())

    def test_wrong_files(self):
        def refused(dbg, matrix, *saying):
            self.refused("import", "--varimerge", dbg, "--varimerge-colors", matrix, "-o", "no.h5",
                         saying=saying)

        refused("absent.dbg", MATRIX, "absent.dbg", "cannot open")
        refused(DATA, MATRIX, "folder")
        refused(MATRIX, DBG, MATRIX.name, "not a VariMerge graph")
        refused(DATA / "k9/a.fa", MATRIX, "a.fa: byte 0")
        refused(DBG, DBG, "not a VariMerge colour matrix")
        refused(DBG, DATA / "k9/a.colors.sd_vector", "a.colors.sd_vector", "not the colours of")
        refused(self.write("cut.dbg", DBG.read_bytes()[:-1]), MATRIX, "cut.dbg: byte", "truncated")
        refused(self.write("long.dbg", DBG.read_bytes() + b"\n"), MATRIX, "more bytes follow")
        self.refused("import", "-o", "no.h5", saying="--varimerge", status=2)
        self.refused("import", "--varimerge", "absent.dbg", "-o", "absent/g.h5",
                     saying="absent/g.h5")


if __name__ == "__main__":
    unittest.main()
