"""Measure the mutation score of the numerical modules, on a temporary clone of a commit.

See docs/mutation.md. Linux only.
"""

import argparse
import importlib
import json
import os
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from importlib.metadata import version
from itertools import accumulate
from pathlib import Path
from types import CodeType
from typing import Any

import judging
from judging import Items, Judge, in_fork
from modules import MODULES, TESTS
from mutants import Mutant, mutants_of
from report import DETECTED, describe, report

# Imported once, so that no fork pays for them.
LIBRARIES = (
    "hypothesis.extra.numpy matplotlib.backends.backend_agg matplotlib.figure joblib jsonschema "
    "mpmath pandas scipy.integrate scipy.optimize scipy.signal scipy.stats statsmodels.api "
    "statsmodels.tsa.api tqdm.auto"
)

Ask = Callable[[CodeType, CodeType, list[Judge]], str]
"""From a file's code before and after a mutation: the first of the judges to fail, if any."""


class Trial:
    """Judges mutants on a clone, and appends each result to a file as it comes."""

    def __init__(self, clone: Path, output: Path, budget: float) -> None:
        self.clone, self.output, self.budget = clone, output, budget
        self.paths = {module: str(clone / "refimpl" / module) for module in MODULES}
        self.judges: list[Judge] = []
        self.kills: Counter[tuple[str, str]] = Counter()

    def run(self, mutants: Sequence[Mutant]) -> None:
        """Function bodies first, in a process that has collected the tests; then the rest."""
        work = partial(self._in_bodies, [each for each in mutants if not each.at_import])
        learnt = in_fork(lambda: judging.with_tests(TESTS, work))
        if not isinstance(learnt, tuple):
            raise SystemExit("the tests could not be run on the unmutated clone")
        self.judges, self.kills = learnt
        self._control(_import_and_judge)
        for mutant in mutants:
            if mutant.at_import:
                self._judge(mutant, _import_and_judge)

    def _in_bodies(self, mutants: Sequence[Mutant], items: Items) -> tuple[Any, ...]:
        for module in MODULES:
            importlib.import_module("refimpl." + module.removesuffix(".py").replace("/", "."))
        if strays := judging.strays(self.clone):
            raise RuntimeError(f"not imported from the clone: {strays}")
        modules = {path: module for module, path in self.paths.items()}
        for name, item in items.items():
            if (judge := judging.trace(item, modules)) is None:
                raise RuntimeError(f"{name} fails on the unmutated clone")
            self.judges.append(judge)
        seconds = sum(judge.seconds for judge in self.judges)
        print(f"{len(items)} judges pass on the unmutated clone, in {seconds:.0f} CPU seconds")
        functions = judging.functions_by_file(list(modules))

        def swap_and_judge(original: CodeType, mutated: CodeType, judges: list[Judge]) -> str:
            judging.swap_code(functions[original.co_filename], original, mutated)
            return judging.first_failure(items, judges)

        self._control(swap_and_judge)
        for mutant in mutants:
            self._judge(mutant, swap_and_judge)
        return self.judges, self.kills

    def _control(self, ask: Ask) -> None:
        """The unchanged file must survive, and one whose functions return None must not."""
        module = "core/criteria.py"
        path = self.paths[module]
        source = Path(path).read_text(encoding="utf-8")
        same = compile(source, path, "exec")
        broken = compile(source.replace("return ", "_ = "), path, "exec")
        judges = sorted((j for j in self.judges if module in j.lines), key=lambda j: j.seconds)[:50]
        unchanged, changed = (in_fork(partial(ask, same, code, judges)) for code in (same, broken))
        if unchanged != "" or changed not in ["import", *(judge.id for judge in judges)]:
            raise RuntimeError(f"the controls gave {unchanged!r} and {changed!r}")

    def _judges_of(self, mutant: Mutant) -> list[Judge]:
        """The judges that reach the mutant and fit in the budget, likely killers first.

        The budget goes to the family's own tests before the others, and to the quickest first.
        """
        own = f"tests/{mutant.module.partition('/')[0]}/"
        reaching = [
            judge
            for judge in self.judges
            if not judge.lines.get(mutant.module, set()).isdisjoint(mutant.lines)
        ]
        reaching.sort(key=lambda judge: judge.seconds * (1 if judge.id.startswith(own) else 4))
        before = accumulate((judge.seconds for judge in reaching), initial=0.0)
        chosen = [j for j, spent in zip(reaching, before, strict=False) if spent < self.budget]
        return sorted(chosen, key=lambda j: j.seconds / (1 + 5 * self.kills[mutant.module, j.id]))

    def _judge(self, mutant: Mutant, ask: Ask) -> None:
        path = self.paths[mutant.module]
        source = Path(path).read_text(encoding="utf-8")
        changed = mutant.apply(source)
        try:
            codes = [compile(text, path, "exec", dont_inherit=True) for text in (source, changed)]
        except SyntaxError:  # Cosmic Ray takes the stars of {**options} for an operator.
            print(f"left out: a mutant of {mutant.module}:{mutant.line} is not Python")
            return
        judges = self._judges_of(mutant)
        answer = in_fork(lambda: ask(codes[0], codes[1], judges)) if judges else ""
        if isinstance(answer, signal.Signals):
            status, answer = "time-out" if answer == signal.SIGPROF else "crash", ""
        else:
            status = "killed" if answer else "survived" if judges else "not reached"
        self.kills[mutant.module, answer] += 1
        before, after = (text.splitlines()[mutant.line - 1].strip() for text in (source, changed))
        result = {"id": mutant.id, "module": mutant.module, "line": mutant.line, "status": status}
        result |= {"before": before, "after": after, "by": answer, "judges": len(judges)}
        with self.output.open("a", encoding="utf-8") as file:
            print(json.dumps(result), file=file)
        if status not in DETECTED:
            print(describe(result))


def _import_and_judge(original: CodeType, mutated: CodeType, judges: list[Judge]) -> str:
    return judging.judge_on_import(mutated, judges)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("output", type=Path, help="JSON Lines of the results; a run that was cut short resumes")
    add("--commit", default="HEAD")
    add("--seed", type=int, default=1)
    add(
        "--sample",
        type=float,
        nargs=2,
        default=(0.0, 1.0),
        metavar=("FROM", "TO"),
        help="run the mutants whose uniform draw lies in this range (default: 0 1, all)",
    )
    add("--survivors-of", type=Path, help="run only what survived in this file of results")
    add("--budget", type=float, default=5.0, help="CPU seconds of tests per mutant (default: 5)")
    return parser.parse_args()


def read_results(path: Path) -> list[dict[str, Any]]:
    """All lines but the first, which describes the run."""
    return [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()[1:]]


def git(folder: Path, *words: str) -> str:
    return subprocess.check_output(["git", "-C", str(folder), *words], text=True).strip()


def main() -> None:
    options = arguments()
    output = options.output.resolve()
    earlier = read_results(options.survivors_of) if options.survivors_of else None
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MPLBACKEND="Agg")
    for name in LIBRARIES.split():
        importlib.import_module(name)
    # Each mutant of a constant imports the library anew, which is quick only from bytecode.
    sys.dont_write_bytecode = False
    repository = Path(__file__).resolve().parents[2]
    commit = git(repository, "rev-parse", options.commit)
    about = {"format": 1, "commit": commit, "cosmic-ray": version("cosmic-ray")}
    about |= {"seed": options.seed, "sample": options.sample, "budget": options.budget}
    header = json.dumps(about) + "\n"
    if not output.exists():
        output.write_text(header, encoding="utf-8")
    elif not output.read_text(encoding="utf-8").startswith(header):
        raise SystemExit(f"{output} exists, and is not a run of this commit with these settings")
    with tempfile.TemporaryDirectory(prefix="mutation-") as folder:
        clone = Path(folder).resolve()
        git(repository, "clone", "--quiet", "--no-checkout", ".", str(clone))
        git(clone, "checkout", "--quiet", "--detach", commit)
        judging.import_from(clone)
        everything = [each for name in MODULES for each in mutants_of(clone / "refimpl", name)]
        low, high = options.sample
        sample = [each for each in everything if low <= each.draw(options.seed) < high]
        if earlier is not None:
            alive = {each["id"] for each in earlier if each["status"] not in DETECTED}
            sample = [each for each in sample if each.id in alive]
        done = {each["id"] for each in read_results(output)}
        sample = [each for each in sample if each.id not in done]
        print(f"{about}\n{len(sample)} of {len(everything)} mutants")
        Trial(clone, output, options.budget).run(sorted(sample, key=lambda m: m.draw(options.seed)))
    print(report(read_results(output), Counter(each.module for each in everything)))


if __name__ == "__main__":
    main()
