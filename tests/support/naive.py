"""k-mer sets straight from the definitions, and random inputs that are rich in repeats."""
import random
import re


def reverse_complement(text):
    return text.translate(str.maketrans("ACGT", "TGCA"))[::-1]


def kmer_list(sequence, k, letters="ACGT"):
    text = sequence.upper().replace("U", "T") if letters == "ACGT" else sequence.upper()
    runs = re.findall(f"[{letters}]+", text)
    return [run[i:i + k] for run in runs for i in range(len(run) - k + 1)]


def kmer_set(sequences, k, both=True, letters="ACGT"):
    found = {x for s in sequences for x in kmer_list(s, k, letters)}
    return found | {reverse_complement(x) for x in found} if both else found


def tangle(rng: random.Random, k, letters="ACGT"):
    """A few sequences with shared stretches, cycles and, for DNA, hairpins of both parities."""
    def fresh(least, most):
        return "".join(rng.choices(letters, k=rng.randint(least, most)))

    def mirrored(text, middle=""):
        return text + middle + (reverse_complement(text) if letters == "ACGT" else text[::-1])

    def circle(text):
        return (text * (k + 1))[:len(text) + k - 1]

    shared = fresh(k, 2 * k)
    makers = [lambda: fresh(1, 4 * k), lambda: fresh(0, k) + shared + fresh(0, k),
              lambda: circle(fresh(1, 2 * k)), lambda: mirrored(fresh(1, 2 * k)),
              lambda: circle(mirrored(fresh(1, 2 * k))), lambda: mirrored(shared, fresh(1, k))]
    return [rng.choice(makers)() for _ in range(rng.randint(1, 5))]
