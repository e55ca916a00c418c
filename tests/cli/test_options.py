"""Help, bad usage, and outputs that are refused before any work."""
import gzip
import os
import re
import shlex
import unittest

from harness import SOURCE, ProgramTest

GRAPH = SOURCE / "tests/data/graph-v1-colored.h5"


class Help(ProgramTest):
    def commands(self):
        listed = self.ok("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
        return [line[2:19].strip() for line in listed.splitlines()]

    def test_every_command_has_help_with_an_example_that_parses(self):
        sources = {path.stem[4:].replace("_", " ") for path in SOURCE.glob("src/cli/cmd_*.c")}
        self.assertEqual(set(self.commands()), sources)
        for command in sources:
            with self.subTest(command):
                done = self.ok(*command.split(), "--help")
                self.assertEqual(done.stderr, "")
                self.assertTrue(done.stdout.startswith(f"Usage: bossmerge {command} "))
                self.assertLessEqual(max(map(len, done.stdout.splitlines())), 100)
                example = done.stdout.split("\nExample:\n  bossmerge ")[1]
                self.assertTrue(example.startswith(command))
                tried = self.call(*shlex.split(re.split("[|>\n]", example)[0]))
                self.assertTrue(tried.returncode == 0 or "No such file" in tried.stderr,
                                tried.stderr)

    def test_the_man_page_names_every_variable(self):
        code = "".join(path.read_text() for path in SOURCE.glob("src/*/*.c"))
        page = (SOURCE / "packaging/bossmerge.1.in").read_text()
        variables = re.findall(r'etenv\("(\w+)"', code)
        self.assertIn("BOSSMERGE_ALONE", variables)
        self.assertEqual([name for name in variables if name not in page], [])

    def test_other_ways_to_ask(self):
        overview, merge = self.ok("--help").stdout, self.ok("wheeler", "merge", "--help").stdout
        for words in ["-h"], ["help"], ["wheeler", "--help"]:
            self.assertEqual(self.ok(*words).stdout, overview)
        for words in ["help", "wheeler", "merge"], ["wheeler", "merge", "a.dot", "-h"]:
            self.assertEqual(self.ok(*words).stdout, merge)
        bare = self.call()
        self.assertEqual((bare.returncode, bare.stdout, bare.stderr), (2, "", overview))
        self.assertRegex(self.ok("--version").stdout, r"^bossmerge \d+\.\d+\.\d+\n$")


class Usage(ProgramTest):
    def test_mistakes_are_named(self):
        for line, saying in [
            ("marge", "unknown command 'marge'"),
            ("wheeler", "wheeler needs a second word"),
            ("wheeler marge", "unknown command 'wheeler marge'"),
            ("merge a.h5", "merge needs -o OUT.h5"),
            ("merge -o x.h5", "needs input files or --list"),
            ("merge -o x.h5 --list l a.h5", "not both"),
            ("merge -o x.h5 --list l --list m", "--list is given twice"),
            ("merge -o x.h5 --colour a.h5", "unknown option '--colour'"),
            ("merge -o x.h5 --lc a.h5", "unknown option '--lc'"),
            ("merge -o x.h5 --lcs=no a.h5", "--lcs takes no value"),
            ("merge a.h5 -o", "-o needs a value"),
            ("merge -o --lcs a.h5", "-o needs a value"),
            ("merge -o -q a.h5", "-o needs a value"),
            ("merge --output= a.h5", "--output takes"),
            ("merge -o - a.h5", "not standard output"),
            ("merge -o /dev/stdout a.h5", "not standard output"),
            ("merge -o x.h5 --kernel fast a.h5", "no kernel 'fast'"),
            ("check", "check needs GRAPH.h5"),
            ("info a.h5 b.h5", "unexpected argument 'b.h5'"),
            ("query --threshold 70 a.h5 r.fa", "from 0 to 1"),
            ("query --threshold 0,7 a.h5 r.fa", "from 0 to 1"),
            ("query --threshold nan a.h5 r.fa", "from 0 to 1"),
        ]:
            with self.subTest(line):
                self.refused(*line.split(), saying=saying, status=2)

    def test_bad_values_are_refused_with_the_limits(self):
        for option, values, saying in [
            ("-k", ["1", "256", "-5", "31.5", "3l", "0x1f", "", str(2**64 + 31)], "from 2 to 255"),
            ("--order", ["0", "255"], "from 1 to 254"),
            ("-t", ["0", "4097", "all"], "from 1 to 4096"),
            ("--mem", ["4", "4X", "G", "-4G", "1,5G", "4GG", "1e30G", "inf"], "such as 512M"),
            ("--padding", ["min", "minimal|all", ""], "one of minimal|all"),
        ]:
            for value in values:
                with self.subTest(option=option, value=value):
                    self.refused("build", "-o", "x.h5", option, value, "absent.fa", status=2,
                                 saying=[option, saying, f"'{value}'"])

    def test_values_as_people_type_them(self):
        self.fasta("-a.fa", "GATTACAGATTT")
        for words in ["-k5"], ["-k=5"], ["--order=4"], ["-k", " 05\r"], ["-k", "9", "-k", "5"]:
            self.ok("build", *words, "--padding", "ALL ", "-ox.h5", "--", "-a.fa")
            info = self.info("x.h5")
            self.assertEqual((info["k"], info["padding"]), (5, "all"))
        self.ok("build", "--alphabet", " tgca\r", "-ox.h5", "./-a.fa")
        self.assertEqual(self.info("x.h5")["letters"], "ACGT")
        self.ok("merge", "--kernel", "AUTO", "-ox.h5", "x.h5")
        self.assertIn("kernel paper", self.ok("merge", "--kernel=Paper\r", "-ox.h5", "x.h5").stderr)
        for size in "4G", "4g", "4GB", "4gb", "4GiB", "4 G", "0.5G", "32M", "32768k", "33554432":
            self.assertNotIn("--mem", self.ok("build", "--mem", size, "-ox.h5", "./-a.fa").stderr)
        for size in "31.9M", "32767K", "0.03g", "33554431B":
            self.assertIn("below 32M", self.ok("build", "--mem", size, "-ox.h5", "./-a.fa").stderr)

    def test_quiet_silences_progress_but_not_warnings(self):
        self.assertIn("interleaved", self.ok("merge", "-o", "x.h5", GRAPH).stderr)
        self.assertEqual(self.ok("merge", "-q", "-t", 1, "-o", "x.h5", GRAPH).stderr, "")
        threads = len(os.sched_getaffinity(0)) + 1
        self.assertIn(f"warning: {threads} threads will share",
                      self.ok("merge", "-q", "-t", threads, "-o", "x.h5", GRAPH).stderr)


class Outputs(ProgramTest):
    """The inputs are missing, so a message about the output shows that it was looked at first."""
    WRITERS = [["build", "in.fa"], ["merge", "in.h5"], ["import", "--varimerge", "in.dbg"],
               ["wheeler", "merge", "in.dot", "in.dot"], ["wheeler", "convert", "in.dot"]]

    def test_an_unwritable_output_is_found_first(self):
        os.mkdir(self.folder / "folder")
        os.mkfifo(self.folder / "fifo")
        cases = [("absent/x.h5", "No such file"), ("folder", "a folder"), ("fifo", "not a regular"),
                 ("fifo/x.h5", "Not a directory"), ("x" * 300, "too long")]
        if os.geteuid() != 0:
            os.mkdir(self.folder / "locked", 0o555)
            (self.folder / "kept.h5").touch(0o444)
            cases += [("locked/x.h5", "Permission denied"), ("kept.h5", "Permission denied")]
        for command in self.WRITERS:
            for output, cause in cases:
                with self.subTest(command=command, output=output):
                    self.refused(*command, "-o", output, saying=[output, cause])

    def test_so_are_a_report_and_a_work_folder(self):
        self.write("file", "")
        for command in self.WRITERS[:2]:
            self.refused(*command, "-o", "x.h5", "--report", "absent/r", saying="absent/r")
            self.refused(*command, "-o", "x.h5", "--work-dir", "file", saying="not a folder")

    def test_a_forgotten_name_costs_no_data(self):
        """As in `-o *.fa` and `--report *.h5`."""
        kept = {"a.fa": b">a\nACGT\n", "a.fq.gz": gzip.compress(b"@a\nAC\n+\nII\n"),
                "a.h5": GRAPH.read_bytes()}
        for name, content in kept.items():
            self.write(name, content)
        for command in ["build", self.fasta("b.fa", "ACGT")], ["merge", GRAPH]:
            for words in (["-o", "a.fa"], ["-o", "a.fq.gz"], ["-o", "x.h5", "--report", "a.fa"],
                          ["-o", "x.h5", "--report", "a.h5"]):
                self.refused(*command, *words, status=2,
                             saying=[words[-1], f"{words[-2]} would replace"])
        self.assertEqual({name: (self.folder / name).read_bytes() for name in kept}, kept)
        self.ok("build", "-o", "a.fa", "./a.fa")


if __name__ == "__main__":
    unittest.main()
