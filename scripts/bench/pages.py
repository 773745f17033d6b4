"""Runs the commands that the benchmark pages show, and writes their tables into the pages.

Usage, from the top of a checkout: pages.py [PAGE|SCRIPT ...], such as gaussian or report.

A command is an indented line that runs a file of scripts/. The Markdown tables that it prints
replace those that follow it, up to the next command or heading. A command that ends in "# timed"
runs while nothing else does.

Several commands in a block share one table. Each fills one row from the last row that it prints,
and the page keeps its own header and first column. A line "<!-- cells: {runs} | {holds}%" just
above the block chooses among the printed columns.
"""
import hashlib
import os
import re
import shlex
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from pathlib import Path

PAGES = "README.md", "share/doc/benchmarks.md", "share/doc/benchmarks/*.md"
PRODUCT = "core", "plugins", "share/lua", "share/python"
KEPT = Path("build/bench")
COMMAND = re.compile(r" {4}((?:build/brink run|\S*/python3?) (scripts/\S+).*?)( +# timed)?$")
CELLS = "<!-- cells: "

Table = list[str]


@dataclass(frozen=True)
class Benchmark:
    command: str
    script: Path
    timed: bool = field(compare=False)


@dataclass
class Block:
    """Commands on adjacent lines, and where their tables are among the page's lines."""
    benchmarks: list[Benchmark]
    cells: str | None
    tables: list[slice] = field(default_factory=list)


def table_places(lines: list[str]) -> list[slice]:
    marks = "".join("|" if line.startswith("|") else " " for line in lines)
    return [slice(*found.span()) for found in re.finditer(r"\|+", marks)]


def blocks_of(lines: list[str]) -> list[Block]:
    blocks: list[Block] = []
    tables, block = {place.start: place for place in table_places(lines)}, None
    for i, (previous, line) in enumerate(zip([""] + lines, lines)):
        if found := COMMAND.match(line):
            if not (block and COMMAND.match(previous)):
                block = Block([], previous[len(CELLS):] if previous.startswith(CELLS) else None)
                blocks.append(block)
            block.benchmarks.append(Benchmark(found[1], Path(found[2]), bool(found[3])))
        elif line.startswith("#"):
            block = None
        elif block and i in tables:
            block.tables.append(tables[i])
    return blocks


def lines_of(path: Path) -> list[str]:
    return path.read_text(encoding="utf-8").splitlines()


def replace(path: Path, lines: list[str]) -> None:
    new = path.with_name(path.name + ".new")
    new.write_text("\n".join(lines) + "\n", encoding="utf-8")
    new.replace(path)


def cells_of(row: str) -> list[str]:
    return [cell.strip() for cell in row.split("|")[1:-1]]


def summary(old: Table, printed: list[Table], cells: str | None) -> Table:
    if len(old) != 2 + len(printed):
        raise ValueError(f"{len(printed)} commands stand above {len(old) - 2} rows")
    new = old[:2]
    for row, table in zip(old[2:], printed):
        last = cells_of(table[-1])
        figures = (cells.format_map(dict(zip(cells_of(table[0]), last))) if cells
                   else " | ".join(last[1:]))
        new.append(f"| {cells_of(row)[0]} | {figures} |")
        if len(cells_of(new[-1])) != len(cells_of(old[0])):
            raise ValueError("the page's header does not match the printed columns")
    return new


def fill(lines: list[str], block: Block, outputs: list[list[str]]) -> None:
    printed = [[output[place] for place in table_places(output)] for output in outputs]
    for tables in printed:
        if not tables or len(tables) != len(block.tables):
            raise ValueError(f"it prints {len(tables)} tables for {len(block.tables)} in the page")
    for k, place in reversed(list(enumerate(block.tables))):
        own = [tables[k] for tables in printed]
        lines[place] = summary(lines[place], own, block.cells) if own[1:] else own[0]


def write_tables(page: Path, outputs: dict[Benchmark, list[str]]) -> list[str]:
    """Fills the blocks whose outputs are all there. Gives the faults."""
    old = lines_of(page)
    lines, faults = old.copy(), []
    for block in reversed(blocks_of(old)):
        try:
            if all(benchmark in outputs for benchmark in block.benchmarks):
                fill(lines, block, [outputs[benchmark] for benchmark in block.benchmarks])
        except (KeyError, ValueError) as fault:
            faults.append(f"{page}: {block.benchmarks[0].command}: {fault!r}")
    if lines != old:
        replace(page, lines)
    return faults


def digest(files: set[Path], start: str = "") -> str:
    total = hashlib.sha256(start.encode())
    for file in sorted(files):
        total.update(bytes(file) + hashlib.sha256(file.read_bytes()).digest())
    return total.hexdigest()


def sources(script: Path, found: set[Path]) -> set[Path]:
    """The script, and the modules of scripts/ that it requires, directly or not."""
    if script.is_file() and script not in found:
        found.add(script)
        for name in re.findall(r'require[ (]"([\w.]+)"', script.read_text(encoding="utf-8")):
            # A name that ends in a dot is completed as the script runs.
            pattern = name.replace(".", "/") + ("*.lua" if name.endswith(".") else ".lua")
            for module in Path("scripts").glob("*/" + pattern):
                sources(module, found)
    return found


def kept_path(benchmark: Benchmark, product: str) -> Path:
    key = digest(sources(benchmark.script, set()), product + benchmark.command)
    return KEPT / f"{benchmark.script.stem}-{key[:16]}.txt"


def output_of(benchmark: Benchmark, kept: Path) -> tuple[list[str] | None, str]:
    """The lines that the benchmark prints, or None if it fails, and a note of how it went."""
    if kept.exists():
        return lines_of(kept), "kept"
    # It runs beside the kept outputs, where the papers' scripts leave their HTML.
    words = [os.path.abspath(word) if word.startswith(("build/", "scripts/")) else word
             for word in shlex.split(benchmark.command)]
    log, began = kept.with_suffix(".log"), time.monotonic()
    try:
        with log.open("w") as errors:
            done = subprocess.run(words, cwd=KEPT, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                  stderr=errors, encoding="utf-8", errors="replace")
    except OSError as fault:
        return None, str(fault)
    note = f"{time.monotonic() - began:.0f} s"
    if done.returncode != 0:
        return None, f"{note}, status {done.returncode}, see {log}"
    return done.stdout.splitlines(), note


def chosen(pages: list[Path], names: list[str]) -> list[Benchmark]:
    listed = [({page.stem, benchmark.script.stem}, benchmark) for page in pages
              for block in blocks_of(lines_of(page)) for benchmark in block.benchmarks]
    wanted = [] if names else [benchmark for _, benchmark in listed]
    for name in names:
        matches = [benchmark for stems, benchmark in listed if Path(name).stem in stems]
        if not matches:
            sys.exit(f"No page or benchmark is called {name}.")
        wanted += matches
    return list(dict.fromkeys(sorted(wanted, key=lambda benchmark: not benchmark.timed)))


def main() -> int:
    pages = [page for pattern in PAGES for page in sorted(Path().glob(pattern))]
    wanted = chosen(pages, sys.argv[1:])
    product = digest({file for top in PRODUCT for file in Path(top).rglob("*")
                      if file.is_file() and "__pycache__" not in file.parts})
    kept = {benchmark: kept_path(benchmark, product) for benchmark in wanted}
    KEPT.mkdir(parents=True, exist_ok=True)
    os.environ.update(BRINK=os.path.abspath("build/brink"), OPENBLAS_NUM_THREADS="1")
    outputs: dict[Benchmark, list[str]] = {}
    failures, faults, began = [], [], time.monotonic()
    # Some scripts use one core, so there is a benchmark for each, although most use them all.
    for timed, at_once in (True, 1), (False, len(os.sched_getaffinity(0))):
        pool = ThreadPoolExecutor(at_once)
        try:
            jobs = {pool.submit(output_of, benchmark, kept[benchmark]): benchmark
                    for benchmark in wanted if benchmark.timed == timed}
            for job in as_completed(jobs):
                benchmark, (output, note) = jobs[job], job.result()
                print(f"{benchmark.command} ({note})", flush=True)
                if output is None:
                    failures.append(f"{benchmark.command} ({note})")
                else:
                    # In this thread, which Ctrl-C stops: a script may then print part of a table.
                    replace(kept[benchmark], output)
                    outputs[benchmark] = output
                    faults = [fault for page in pages for fault in write_tables(page, outputs)]
        finally:
            pool.shutdown(cancel_futures=True)
    minutes = (time.monotonic() - began) / 60
    print(f"Measured {len(outputs)} of {len(wanted)} in {minutes:.1f} minutes.")
    for failure in failures + faults:
        print("FAILED:", failure)
    return 1 if failures or faults else 0


if __name__ == "__main__":
    sys.exit(main())
