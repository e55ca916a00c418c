"""A reader and a writer of graph files, made from docs/format.md and sharing no code with src/."""
import ctypes
import ctypes.util
from dataclasses import dataclass

import h5py
import numpy as np

ATTRIBUTES = ["k", "nodes", "both_strands", "padding_all", "has_lcs", "block_nodes"]
BULK = {"first": "<u8", "sets": "<u2", "classes": "<u8", "lcs": "u1"}
SEALED = {"letters": "u1", "counts": "<u4", "checksums": "<u8", "color_names": "u1",
          "class_ends": "<u8", "class_members": "<u4"}


class Hash128(ctypes.Structure):
    _fields_ = [("low", ctypes.c_uint64), ("high", ctypes.c_uint64)]


xxhash = ctypes.CDLL(ctypes.util.find_library("xxhash") or "libxxhash.so")
xxhash.XXH3_64bits_withSeed.restype = ctypes.c_uint64
xxhash.XXH3_128bits.restype = Hash128


def hash64(array, seed=0):
    return xxhash.XXH3_64bits_withSeed(array.tobytes(), ctypes.c_size_t(array.nbytes),
                                       ctypes.c_uint64(seed))


def hash128(data):
    return bytes(xxhash.XXH3_128bits(data, ctypes.c_size_t(len(data))))


def ceil_div(a, b):
    return -(-a // b)


def to_bits(words):
    return np.unpackbits(words.view("u1"), axis=-1, bitorder="little")


def to_words(bits, kind, count=0):
    """At least `count` words of type `kind`."""
    width = 8 * np.dtype(kind).itemsize
    whole = np.zeros(width * max(count, ceil_div(len(bits), width)), "u1")
    whole[:len(bits)] = bits
    return np.packbits(whole, bitorder="little").view(kind)


def store_set(bits, kind, bitmap_words):
    members = np.flatnonzero(bits)
    return members.astype(kind) if len(members) < bitmap_words else to_words(
        bits, kind, bitmap_words)


def load_set(words, bitmap_words):
    return words.astype(int) if len(words) < bitmap_words else np.flatnonzero(to_bits(words))


def class_width(classes):
    return max(classes - 1, 0).bit_length()


class Stored(dict):
    """A file's attributes and datasets, by name."""

    @staticmethod
    def read(path):
        with h5py.File(path, "r") as file:
            stored = Stored({name: int(file.attrs[name]) for name in ATTRIBUTES})
            stored.update({name: file[name][:] for name in [*BULK, *SEALED]})
        return stored

    def blocks(self):
        """Per block, its part of each bulk dataset."""
        sigma, size = len(self["letters"]), self["block_nodes"]
        sets = classes = 0
        for j, row in enumerate(self["counts"].tolist()):
            set_words = sum(min(count, size // 16) for count in row[2 * sigma:])
            class_words = ceil_div(sum(row[sigma:2 * sigma]) * class_width(len(self["class_ends"])),
                                   64)
            yield (self["first"][:, j * size // 64:(j + 1) * size // 64],
                   self["sets"][sets:sets + set_words],
                   self["classes"][classes:classes + class_words],
                   self["lcs"][j * size:(j + 1) * size])
            sets, classes = sets + set_words, classes + class_words

    def with_checksums(self):
        rows = []
        for first, *others in self.blocks():
            chained = 0
            for plane in first:
                chained = hash64(plane, chained)
            rows.append([chained] + [hash64(part) if len(part) else 0 for part in others])
        return Stored(self, checksums=np.array(rows, "<u8"))

    def seal(self):
        attributes = np.array([self[name] for name in ATTRIBUTES], "<u8")
        return np.array([hash64(attributes), 0, 0, 0, 0] + [hash64(self[x]) for x in SEALED], "<u8")

    def digest(self):
        colors = np.count_nonzero(self["color_names"] == 0)
        value = bytes(16)
        for part in [np.array([self["k"], self["nodes"], colors], "<u8"), self["letters"],
                     self["counts"], *self["checksums"][:, :3], self["class_ends"],
                     self["class_members"]]:
            value = hash128(value + hash128(part.tobytes()))
        return value[::-1].hex()

    def write(self, path):
        with h5py.File(path, "w") as file:
            file.attrs["format"] = np.array(b"bossmerge graph", "S32")
            file.attrs["format_version"] = np.uint64(1)
            for name in ATTRIBUTES:
                file.attrs[name] = np.uint64(self[name])
            for name in [*BULK, *SEALED]:
                file[name] = self[name]
            file["seal"] = self.seal()


@dataclass
class Graph:
    """The sets of a graph as arrays of 0 and 1, open to changes."""
    attributes: dict
    letters: str
    first: np.ndarray  # [letter][node]
    sets: np.ndarray  # extra for each letter, padded, entry
    class_of: np.ndarray  # [letter][node]
    lcs: np.ndarray
    names: list
    classes: list

    def kmer_bits(self):
        return (self.first | self.sets[:-2]) & (1 - self.sets[-2])

    def labels(self):
        symbol, source = np.nonzero(self.first)
        labels = [""] * self.attributes["nodes"]
        for _ in range(self.attributes["k"] - 1):
            labels = [labels[0] + "$"] + [labels[s] + self.letters[c]
                                          for c, s in zip(symbol.tolist(), source.tolist())]
        return labels

    def kmers(self):
        """Each k-mer's colours."""
        labels = self.labels()
        return {labels[node] + self.letters[c]:
                self.classes[self.class_of[c, node]] if self.names else []
                for c, node in zip(*np.nonzero(self.kmer_bits()))}

    @staticmethod
    def decode(stored):
        sigma, nodes, size = len(stored["letters"]), stored["nodes"], stored["block_nodes"]
        names = stored["color_names"].tobytes().split(b"\0")[:-1]
        ends = stored["class_ends"].tolist()
        classes = [load_set(stored["class_members"][a:b], ceil_div(len(names), 32)).tolist()
                   for a, b in zip([0] + ends, ends)]
        graph = Graph({name: stored[name] for name in ATTRIBUTES},
                      stored["letters"].tobytes().decode(), to_bits(stored["first"])[:, :nodes],
                      np.zeros((sigma + 2, nodes), "u1"), np.zeros((sigma, nodes), int),
                      stored["lcs"].copy(), names, classes)
        width = class_width(len(classes))
        for j, (_, sets, packed, _) in enumerate(stored.blocks()):
            for bits, count in zip(graph.sets, stored["counts"][j, 2 * sigma:]):
                words, sets = np.split(sets, [min(count, size // 16)])
                bits[j * size + load_set(words, size // 16)] = 1
            block = np.s_[:, j * size:(j + 1) * size]
            kmers = np.nonzero(graph.kmer_bits()[block])
            digits = to_bits(packed)[:len(kmers[0]) * width].reshape(len(kmers[0]), width)
            graph.class_of[block][kmers] = digits @ (1 << np.arange(width))
        return graph

    def encode(self):
        size, width = self.attributes["block_nodes"], class_width(len(self.classes))
        counts, sets, packed = [], [], []
        for start in range(0, self.attributes["nodes"], size):
            block = np.s_[:, start:start + size]
            kmers = self.kmer_bits()[block]
            counts.append(np.vstack([self.first[block], kmers, self.sets[block]]).sum(axis=1))
            sets += [store_set(bits, "<u2", size // 16) for bits in self.sets[block]]
            numbers = self.class_of[block][np.nonzero(kmers)]
            packed.append(to_words((numbers[:, None] >> np.arange(width) & 1).ravel(), "<u8"))
        members = [store_set(np.isin(range(len(self.names)), colors), "<u4",
                             ceil_div(len(self.names), 32)) for colors in self.classes]
        return Stored(
            self.attributes, first=np.array([to_words(bits, "<u8") for bits in self.first]),
            sets=np.concatenate(sets), classes=np.concatenate(packed), lcs=self.lcs,
            letters=np.array(list(self.letters.encode()), "u1"), counts=np.array(counts, "<u4"),
            color_names=np.array(list(b"".join(name + b"\0" for name in self.names)), "u1"),
            class_ends=np.cumsum([len(words) for words in members]).astype("<u8"),
            class_members=np.concatenate([np.zeros(0, "<u4"), *members])).with_checksums()
