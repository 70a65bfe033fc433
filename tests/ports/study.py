"""Measure the oracle at full size: python tests/ports/study.py

The exit status is 1 after a false alarm, or if the default check misses a slip on any seed.
"""

import argparse
import json
import sys
import time
from collections import Counter, defaultdict
from pathlib import Path

from outside.port import CORRECT, FUNCTIONS, HOUSEHOLDER, SINGLE
from outside.slips import KINDS, wrong_ports
from outside.trials import alarms, cases_of, first_catch, tried

FORMAT = 2


def trial(operation, profile, quick, seed):
    """One operation on one seed. A case that an earlier seed had is not counted again."""
    started = time.process_time()
    cases = cases_of(operation, seed, profile=profile, quick=quick)
    for case in cases:
        if case.kind != "large" and profile == "float64":
            # Conditioning only widens a margin, so an answer within the usual one cannot fail.
            # A large problem is probed only for the others, which halves the study's time.
            case.problem.large = True
    statuses, raised = {}, []
    for port in CORRECT if profile == "float64" else (SINGLE,):
        if operation in port.functions():
            # The other ports hold dense matrices, and have no place at the large sizes.
            own = [
                c for c in cases if c.seed == seed and (port is HOUSEHOLDER or c.kind != "large")
            ]
            statuses[port.name] = Counter(f"{c.kind} {tried(port, c)[0].status}" for c in own)
            raised += alarms(port, own)
    caught = {}
    for wrong in wrong_ports(profile):
        if wrong.operation == operation:
            case = first_catch(wrong, cases)
            caught[str(wrong)] = case and f"{case.kind}/{case.name}"
    return {
        "format": FORMAT,
        "key": [operation, profile, quick, seed],
        "statuses": statuses,
        "alarms": raised,
        "caught": caught,
        "seconds": time.process_time() - started,
    }


def records(keys, checkpoint):
    lines = checkpoint.read_text().splitlines() if checkpoint and checkpoint.exists() else []
    done = {tuple(each["key"]): each for each in map(json.loads, lines) if each["format"] == FORMAT}
    for key in keys:
        if key not in done:
            done[key] = trial(*key)
            if checkpoint:
                with checkpoint.open("a") as file:
                    file.write(json.dumps(done[key]) + "\n")
        yield done[key]


def report(found):
    """Print the counts. True if there was no false alarm and no miss."""
    statuses, caught, raised, seconds = defaultdict(Counter), defaultdict(list), [], 0
    for record in found:
        raised += record["alarms"]
        seconds += record["seconds"]
        for name, counts in record["statuses"].items():
            statuses[name].update(counts)
        for wrong, case in record["caught"].items():
            caught[wrong].append(case.partition("/")[0] if case else "MISSED")
    for kind, slips in KINDS.items():
        own = {wrong: by for wrong, by in caught.items() if wrong.partition(":")[2] in slips}
        always = sum("MISSED" not in by for by in own.values())
        print(f"{kind}: {always} of {len(own)} caught on every seed")
        for wrong, by in own.items():
            print(f"  {wrong}: {_counted(Counter(by))}")
    for name, counts in statuses.items():
        print(f"{name}: {_counted(counts)}")
    for alarm in raised:
        print(f"FALSE ALARM {alarm}")
    misses = sum("MISSED" in by for by in caught.values())
    print(f"{len(raised)} false alarms; {misses} of {len(caught)} wrong ports missed on some seed")
    print(f"{seconds / 60:.1f} CPU minutes")
    return not raised and not misses


def _counted(counts):
    return ", ".join(f"{name} {count}" for name, count in sorted(counts.items()))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("operations", nargs="*", default=[""], help="how their names start")
    parser.add_argument("--profile", choices=["float64", "float32"], default="float64")
    parser.add_argument("--seeds", type=int, default=20, help="how many, from 0")
    parser.add_argument("--quick", action="store_true", help="leave out the large cases")
    parser.add_argument("--checkpoint", type=Path, help="a file to add to, and to resume from")
    given = parser.parse_args()
    known = FUNCTIONS if given.profile == "float64" else SINGLE.functions()
    operations = sorted(name for name in known if name.startswith(tuple(given.operations)))
    if not operations or given.seeds < 1:
        parser.error("there is nothing to run")
    quick = given.quick or given.profile == "float32"
    keys = [
        (name, given.profile, quick, seed) for name in operations for seed in range(given.seeds)
    ]
    return 0 if report(records(keys, given.checkpoint)) else 1


if __name__ == "__main__":
    sys.exit(main())
