"""What the command-line tests share: a scratch folder, and running the program in it."""
import json
import os
import random
import subprocess
import tempfile
import unittest
from pathlib import Path

PROGRAM = os.environ["BOSSMERGE"]
SOURCE = Path(os.environ["BOSSMERGE_SOURCE"])
SANITIZED = os.environ.get("BOSSMERGE_SANITIZE") == "1"


def random_sequence(seed, length, letters="ACGT"):
    return "".join(random.Random(seed).choices(letters, k=length))


def mutated(sequence, seed, changes, letters="ACGT"):
    rng, result = random.Random(seed), list(sequence)
    for _ in range(changes):
        result[rng.randrange(len(result))] = rng.choice(letters)
    return "".join(result)


class ProgramTest(unittest.TestCase):
    program = PROGRAM

    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="bossmerge-test-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    def fasta(self, name, *sequences):
        return self.write(name, "".join(f">r{i}\n{s}\n" for i, s in enumerate(sequences)))

    def files(self):
        return sorted(str(p.relative_to(self.folder)) for p in self.folder.rglob("*"))

    def call(self, *arguments, launcher=(), stdin=b"", timeout=120, **options):
        """Runs the program; the result's stdout and stderr are text."""
        command = [str(a) for a in (*launcher, self.program, *arguments)]
        done = subprocess.run(command, cwd=self.folder, input=stdin, capture_output=True,
                              timeout=timeout, check=False, **options)
        done.stdout = done.stdout.decode(errors="surrogateescape")
        done.stderr = done.stderr.decode(errors="surrogateescape")
        return done

    def ok(self, *arguments, **options):
        done = self.call(*arguments, **options)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done

    def refused(self, *arguments, saying, status=1, **options):
        """The call must fail with one error line that has all of `saying`, and leave no file."""
        before = self.files()
        done = self.call(*arguments, **options)
        self.assertEqual(done.returncode, status, done.stderr)
        lines = done.stderr.splitlines()
        self.assertEqual([x for x in lines if not x.startswith("bossmerge: ")], [], done.stderr)
        errors = [x for x in lines if x.startswith("bossmerge: error: ")]
        self.assertEqual(len(errors), 1, done.stderr)
        for words in [saying] if isinstance(saying, str) else saying:
            self.assertIn(words, errors[0])
        self.assertEqual(self.files(), before)
        return done

    def info(self, graph):
        return json.loads(self.ok("info", "--json", graph).stdout)
