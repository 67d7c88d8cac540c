"""Have cvc5 try the certificates in a folder, and fail if it disagrees with one. This needs cvc5 and nothing else."""

import argparse
import json
import multiprocessing
import os
import re
import signal
import sys
from collections import Counter
from multiprocessing.connection import wait
from pathlib import Path

import cvc5

STATUS = re.compile(r"^\(set-info :status (\w+)\)$", re.MULTILINE)
ANSWERS = {10: "sat", 20: "unsat", -signal.SIGPROF: "unknown", 30: "unknown"}


def solve(text, seconds):
    """Exit with the answer. A signal sets the limit, since cvc5 does not look at its own during a long step."""
    signal.setitimer(signal.ITIMER_PROF, seconds)
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("nl-cov", "true")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "certificate")
    printed = ""
    while not (command := parser.nextCommand()).isNull():
        printed += command.invoke(solver, parser.getSymbolManager())
    if "(error" in printed:
        sys.exit(printed)
    sys.exit({"sat": 10, "unsat": 20}.get(printed.strip(), 30))


def answers(paths, seconds):
    """Each path with cvc5's answer, from one process for each."""
    waiting, running = list(paths), {}
    while waiting or running:
        while waiting and len(running) < os.cpu_count():
            path = waiting.pop()
            # cvc5 is not told what to expect.
            text = STATUS.sub("", path.read_text(encoding="utf-8"))
            process = multiprocessing.get_context("fork").Process(target=solve, args=(text, seconds))
            process.start()
            running[process.sentinel] = path, process
        for path, process in map(running.pop, wait(running)):
            process.join()
            yield path, ANSWERS.get(process.exitcode, f"an error (status {process.exitcode})")


def compare(path, answer):
    expected = STATUS.search(path.read_text(encoding="utf-8"))[1]
    if answer not in (expected, "unknown"):
        print(f"{path.name}: the verdict implies {expected}, and cvc5 gives {answer}", flush=True)
        return "disputed"
    return "confirmed" if answer == expected else "open"


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("folder", type=Path)
    options.add_argument("--seconds", type=float, default=0.2, help="processor time for each problem")
    arguments = options.parse_args()
    records = [json.loads(path.read_text(encoding="utf-8")) for path in sorted(arguments.folder.glob("*.json"))]
    paths = [arguments.folder / name for record in records for name in record["problems"]]
    results = {path.name: compare(path, answer) for path, answer in answers(paths, arguments.seconds)}
    counts = {}
    for record in records:
        found = {results[name] for name in record["problems"]}
        worst = next((result for result in ("disputed", "open", "confirmed") if result in found), "not in SMT-LIB")
        counts.setdefault(worst, Counter())[record["verdict"]] += 1
    print(f"cvc5 {cvc5.__version__}, {len(records)} verdicts")
    for result, verdicts in sorted(counts.items()):
        print(f"{result}: {verdicts.total()} ({', '.join(f'{n} {name}' for name, n in sorted(verdicts.items()))})")
    return int("disputed" in counts or "confirmed" not in counts)


if __name__ == "__main__":
    sys.exit(main())
