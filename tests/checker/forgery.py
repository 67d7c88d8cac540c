"""Certificates of false statements, made from valid ones. The checker must accept none.

A statement is changed until z3, on the unreduced SMT-LIB problem, contradicts the verdict. Then the proof is changed
at random, in the hope of making it fit. The long run is `python tests/checker/forgery.py FIRST_SEED SEEDS [FORGERIES]`.
"""

import copy
import json
import random
import re
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from differential import generators, oracles

from symbolic_ecology._algebra.clock import time_limit
from symbolic_ecology._checker.files import check_record, read_stored
from symbolic_ecology._errors import EcologyError
from symbolic_ecology._formats.claim_file.reader import read_claim_file
from symbolic_ecology._language.claim import ClaimFile
from symbolic_ecology._proofs.record import Record
from symbolic_ecology._reports.certificates import certificate_record
from symbolic_ecology._verify.verdicts import judge

PAPERS = sorted(Path(__file__).parents[2].glob("derivations/*.toml"))
SECONDS = 1
SWAPS = {
    "<": "<= >",
    "<=": "< >=",
    ">": ">= <",
    ">=": "> <=",
    "==": "!= <",
    "!=": "== >",
    "+": "-",
    "-": "+",
    "*": "/ +",
}
SWAPS |= {"/": "*", "and": "or", "or": "and", "0": "1", "1": "2 0", "2": "1 3", "stable": "unstable", "not": "not not"}
TOKEN = re.compile(r"[<>=!]=|\w+|[-+*/<>]")


def places(data, path=()):
    yield path
    if isinstance(data, dict | list):
        for key in data if isinstance(data, dict) else range(len(data)):
            yield from places(data[key], (*path, key))


def at(data, path):
    for key in path:
        data = data[key]
    return data


def changed_text(text, rng):
    tokens = [token for token in TOKEN.finditer(text) if token[0] in SWAPS]
    if not tokens:
        return f"not ({text})"
    token = rng.choice(tokens)
    return text[: token.start()] + rng.choice(SWAPS[token[0]].split()) + text[token.end() :]


def change_statement(record, rng):
    """Drop a premise, let a parameter vanish, or change the verdict or one symbol of the claim or of a rate."""
    claim, model, roll = record["claim"], record["model"], rng.random()
    if roll < 0.15 and (premises := [key for key in ("given", "at", "values", "iff") if key in claim]):
        del claim[rng.choice(premises)]
    elif roll < 0.25 and model["parameters"]:
        model.setdefault(rng.choice(["nonnegative", "real"]), []).append(rng.choice(model["parameters"]))
    elif roll < 0.3:
        model.pop("assumptions", None)
    elif roll < 0.35:
        record["verdict"] = rng.choice(["proved", "refuted", "vacuous"])
    else:
        table = model["rates"] if roll < 0.5 else claim
        key = rng.choice([key for key in table if isinstance(table[key], str)])
        table[key] = f"not ({table[key]})" if key == "that" and roll > 0.9 else changed_text(table[key], rng)


def change_proof(proof, rng):
    """Drop, repeat or swap a step or a case, or change one number, name, flag or rule."""
    part = rng.choice(["verdict"] * 3 + ["polynomials"])
    everywhere = list(places(proof[part]))
    if not (path := rng.choice(everywhere)):
        return
    holder, key = at(proof[part], path[:-1]), path[-1]
    value, roll = holder[key], rng.random()
    if roll < 0.15:
        del holder[key]
    elif roll < 0.25 and isinstance(holder, list):
        holder.insert(rng.randrange(len(holder)), copy.deepcopy(value))
    elif isinstance(value, bool):
        holder[key] = not value
    elif isinstance(value, int):
        holder[key] = rng.choice([0, value + 1, value - 1, rng.randrange(len(proof["polynomials"]) + 1)])
    elif key == "is":
        holder[key] = rng.choice(sorted(Record.kinds))
    elif isinstance(value, str) and re.fullmatch(r"[-0-9/]+", value):
        holder[key] = rng.choice(["0", "1", "-1", "2", f"-{value}".replace("--", "")])
    else:
        alike = [other for other in (at(proof[part], p) for p in everywhere) if type(other) is type(value)]
        holder[key] = copy.deepcopy(rng.choice(alike))


def valid_certificate(rng, papers):
    if papers and rng.random() < 0.4:
        file = rng.choice(papers)
        system, claim = file.system, rng.choice([claim for claim in file.claims if claim.start is None])
    else:
        system, claim = generators.algebraic_claim(rng)
    outcome = next((outcome for outcome in judge(system, claim, SECONDS) if outcome.proof), None)
    if outcome is None or outcome.seconds > SECONDS / 4:
        return None, None
    record = certificate_record(ClaimFile(system), outcome)
    # What is printed beside the proof would stop many forgeries before the rules were tried.
    return outcome, {key: record[key] for key in ("verdict", "claim", "model", "proof")}


def is_false(record, outcome):
    try:
        stored = read_stored(record)
        stated = replace(outcome, claim=stored.claim, verdict=stored.verdict, witness=None)
        return oracles.z3_agrees(stored.system, stated, SECONDS / 4) is False
    except EcologyError:
        return False


def statuses(seed, papers=(), forgeries=25):
    """The status of each forgery from one valid certificate, with its text."""
    rng = random.Random(seed)
    outcome, valid = valid_certificate(rng, papers)
    for _ in range(6 if valid else 0):
        false = copy.deepcopy(valid)
        change_statement(false, rng)
        for number in range(forgeries if is_false(false, outcome) else 0):
            forged = copy.deepcopy(false)
            for _ in range(rng.randint(1, 3) if number else 0):
                change_proof(forged["proof"], rng)
            with time_limit(SECONDS):
                yield check_record(forged), forged


def main(first, count, forgeries=100):
    papers, counts = [*map(read_claim_file, PAPERS)], Counter()
    for seed in range(first, first + count):
        for status, forged in statuses(seed, papers, forgeries):
            counts[status.status] += 1
            counts["stopped by a rule"] += status.status == "failed" and status.reasons[0].startswith("in ")
            if status.status != "failed":
                print(seed, json.dumps(forged), flush=True)
        if seed % 10 == 9:
            print(seed, dict(counts), flush=True)
    return counts["checked"] + counts["trusted"]


if __name__ == "__main__":
    sys.exit(bool(main(*map(int, sys.argv[1:4]))))
