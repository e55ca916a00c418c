"""Markdown tables of the results, and putting them between the markers of a page."""

from __future__ import annotations

import re
from math import isnan
from pathlib import Path
from typing import Callable, Iterable, Sequence

from harness.bench import OURS
from harness.process import Failure
from harness.table import PROJECTED, SKIPPED, Row
from report import targets
from report.results import Results, grouped
from report.targets import MIB, number
from studies import model
from studies.pairs import HEADLINE_PAIRS

Column = tuple[str, Callable[[Row], str]]


def markdown(header: Sequence[str], lines: Iterable[Sequence[str]]) -> str:
    body = list(lines)
    if not body:
        return "Not measured.\n"
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (header, ["---"] * len(header), *body))


def spread(row: Row, column: str) -> str:
    median, least, most = row.seconds(column)
    if isnan(median) or row.repeats == 1:
        return number(median)
    return f"{number(median)} ({number(least)}–{number(most)})"


def varied(title: str) -> Column:
    return title, lambda row: number(row.x)


CASE: Column = "Input", lambda row: row.case
METHOD: Column = "Method", lambda row: row.method
RUNS: Column = "Runs", lambda row: number(row.repeats)
WALL: Column = "Process, s", lambda row: spread(row, "wall")
TOTAL: Column = "Without start-up, s", lambda row: spread(row, "total")
PLAN: Column = "Planning, s", lambda row: spread(row, "plan")
PER_EDGE: Column = "ns per input edge", lambda row: number(1e9 * row.wall_s / row.input_edges)
RSS: Column = "Peak RSS, MiB", lambda row: number(row.peak_rss_bytes / MIB)
WORKING: Column = "Working bits per node", lambda row: number(row.working_bits_per_node)
PADDING: Column = "Padding bits per node", lambda row: number(
    8 * row.padding_bytes / row.input_nodes)
NODES: Column = "Input nodes", lambda row: number(row.input_nodes)
INPUTS: Column = "Graphs", lambda row: number(row.inputs)
KMERS: Column = "k-mers", lambda row: number(row.kmers)
CLASSES: Column = "Colour classes", lambda row: number(row.color_classes)
DISK: Column = "Bits per k-mer on disk", lambda row: number(8 * row.output_bytes / row.kmers)
FIRST: Column = "First merge, ns per edge", lambda row: number(row.first_merge_ns_per_edge)
LAST: Column = "Last merge, ns per edge", lambda row: number(row.last_merge_ns_per_edge)

STUDY_COLUMNS = {
    "peers": (CASE, METHOD, RUNS, WALL, PLAN, RSS, WORKING, PADDING, DISK),
    "kernels": (CASE, METHOD, RUNS, PLAN, WALL),
    "threads": (CASE, varied("Threads"), RUNS, PLAN, WALL),
    "colors": (CASE, METHOD, RUNS, WALL, CLASSES, DISK),
    "size": (varied("Bases"), METHOD, RUNS, WALL, PER_EDGE, WORKING),
    "k": (varied("k"), METHOD, RUNS, WALL, PLAN, WORKING),
    "alphabet": (varied("Letters"), METHOD, RUNS, WALL, PLAN, WORKING),
    "similarity": (varied("Substitutions per base"), METHOD, RUNS, WALL, PLAN, WORKING),
    "streaming": (NODES, METHOD, RUNS, WALL, RSS),
    "twenty": (METHOD, RUNS, WALL, RSS, DISK),
    "strains": (INPUTS, RUNS, WALL, RSS, KMERS, CLASSES, FIRST, LAST),
    "strong_scaling": (CASE, INPUTS, varied("Ranks"), RUNS, TOTAL, WALL, WORKING),
    "weak_scaling": (INPUTS, varied("Ranks"), RUNS, TOTAL, WALL),
    "build": (CASE, METHOD, RUNS, WALL, RSS),
    "query": (CASE, varied("Reads"), METHOD, RUNS, WALL, RSS),
    "unitigs": (METHOD, varied("Unitigs"), RUNS, WALL, RSS),
    "wheeler": (METHOD, varied("States in each"), RUNS, WALL, RSS),
}


def study_table(results: Results, study: str) -> str:
    columns = STUDY_COLUMNS[study]
    table = markdown([title for title, _ in columns],
                     ([show(row) for _, show in columns] for row in results.select(study)))
    skipped = {f"{row.method} ({row.note})": None for row in results.rows
               if row.study == study and row.kind == SKIPPED}
    return table + (f"\nSkipped: {'; '.join(skipped)}.\n" if skipped else "")


def headline(results: Results) -> str:
    rows = [row for case in HEADLINE_PAIRS for row in results.select("peers", case)]

    def seconds(row: Row) -> str:
        ratio = row.wall_s / results.one("peers", row.case).wall_s
        return f"{number(row.wall_s)} s" + ("" if row.method == OURS else f" ({number(ratio)}×)")

    return markdown(
        ["Program", "Threads", "Two E. coli", "E. coli and Klebsiella", "Peak RSS, MiB"],
        ([method, number(pair[0].threads), *map(seconds, pair),
          " and ".join(number(row.peak_rss_bytes / MIB) for row in pair)]
         for method, pair in grouped(rows, "method").items()))


def provenance(results: Results) -> str:
    sources: dict[tuple[str, str, str], dict[str, None]] = {}
    for row in results.rows:
        sources.setdefault((row.machine, row.commit, row.date), {})[row.study] = None
    return markdown(["Machine", "Commit", "Date", "Studies"],
                    ([*source, ", ".join(studies) if len(sources) > 1 else "all"]
                     for source, studies in sources.items()))


def model_check(results: Results) -> str:
    lines = [[number(row.inputs), number(row.ranks), number(measured.total_s), number(row.total_s),
              f"{row.total_s / measured.total_s - 1:+.0%}"]
             for row in results.select("model", model.CHECK)
             for measured in results.select(row.method)
             if (measured.inputs, measured.ranks) == (row.inputs, row.ranks)]
    table = markdown(["Graphs", "Ranks", "Measured, s", "Projected, s", "Error"], lines)
    return table + "".join(f"\nFitted to {row.inputs:.0f} graphs on one rank: `{row.note}`.\n"
                           for row in results.select("model", model.FIT))


def model_projection(results: Results) -> str:
    shared, unshared = (results.select("model", model.PROJECTION, method)
                        for method in (model.SHARED, model.UNSHARED))
    return markdown(
        ["Ranks", *(f"{method.capitalize()}, s ({PROJECTED})"
                    for method in (model.SHARED, model.UNSHARED))],
        ([number(a.ranks), number(a.total_s), number(b.total_s)]
         for a, b in list(zip(shared, unshared))[::2]))


def make_all(results: Results) -> dict[str, str]:
    return {
        **{study: study_table(results, study) for study in STUDY_COLUMNS},
        "headline": headline(results),
        "provenance": provenance(results),
        "model_check": model_check(results),
        "model_projection": model_projection(results),
        "targets": markdown([title.capitalize() for title in targets.HEADER],
                            targets.judge_all(results)),
    }


def update_page(page: Path, tables: dict[str, str]) -> None:
    """Replace what stands between each `<!-- table: NAME -->` and the next `<!-- end -->`."""
    def replace(match: re.Match[str]) -> str:
        if match[1] not in tables:
            raise Failure(f"{page}: there is no table '{match[1]}'")
        return f"<!-- table: {match[1]} -->\n\n{tables[match[1]]}\n<!-- end -->"

    if page.exists():
        page.write_text(re.sub(r"<!-- table: (\w+) -->.*?<!-- end -->", replace,
                               page.read_text("utf-8"), flags=re.DOTALL), "utf-8")
