"""How a file is mutated. The mutations are Cosmic Ray's."""

import ast
import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.provider import OperatorProvider

# Cosmic Ray would put each of eleven operators in the place of a "+". Most of those, such as
# ">>" between floats, die of a TypeError and flatter the score, so only the likely slip is kept.
_BINARY = "Add_Sub Sub_Add Mul_Div Div_Mul FloorDiv_Div Mod_Div Pow_Mul BitAnd_BitOr BitOr_BitAnd"
_COMPARISONS = "Lt_LtE LtE_Lt Gt_GtE GtE_Gt Eq_NotEq NotEq_Eq Is_IsNot IsNot_Is"
_OTHERS = (
    "AddNot NumberReplacer ReplaceAndWithOr ReplaceOrWithAnd ReplaceTrueWithFalse "
    "ReplaceFalseWithTrue ReplaceBreakWithContinue ReplaceContinueWithBreak ZeroIterationForLoop"
)
OPERATORS = [
    *(f"ReplaceBinaryOperator_{name}" for name in _BINARY.split()),
    *(f"ReplaceComparisonOperator_{name}" for name in _COMPARISONS.split()),
    *(f"ReplaceUnaryOperator_Delete_{name}" for name in ("USub", "Not", "Invert")),
    *_OTHERS.split(),
]

Position = tuple[int, int]


@dataclass(frozen=True)
class Mutant:
    """One change to one file.

    Attributes
    ----------
    id
        Made from the text of the line, so an edit elsewhere leaves it as it is.
    lines
        A test that runs none of these lines is not asked about the mutant.
    at_import
        Whether the changed code runs on import: a constant, or a default value.
    """

    id: str
    module: str
    line: int
    operator: str
    occurrence: int
    lines: range
    at_import: bool

    def draw(self, seed: int) -> float:
        """A uniform number in [0, 1), which decides the samples that the mutant falls in."""
        return int(_digest(seed, self.id), 16) / 16**10

    def apply(self, source: str) -> str:
        return str(mutate_code(source, OperatorProvider()[self.operator](), self.occurrence))


def mutants_of(package: Path, module: str) -> Iterator[Mutant]:
    source = (package / module).read_text(encoding="utf-8")
    text, tree, nodes = source.splitlines(), ast.parse(source), list(ast_nodes(get_ast(source)))
    spared = list(_not_computation(tree))
    statements = [node for node in ast.walk(tree) if isinstance(node, ast.stmt)]
    bodies = [s for node in statements if isinstance(node, ast.FunctionDef) for s in node.body]
    for name in OPERATORS:
        operator = OperatorProvider()[name]()
        seen: Counter[str] = Counter()
        spans = (span for node in nodes for span in operator.mutation_positions(node))
        for occurrence, ((line, column), _) in enumerate(spans):
            # The standard library counts columns in bytes.
            at = (line, len(text[line - 1][:column].encode()))
            if any(_holds(node, at) for node in spared):
                continue
            statement = [node for node in statements if _holds(node, at)][-1]
            at_import = not any(_holds(node, at) for node in bodies)
            whole_file = at_import and not isinstance(statement, ast.FunctionDef)
            code = text[line - 1].strip()
            seen[code] += 1
            yield Mutant(
                id=_digest(module, name, code, seen[code]),
                module=module,
                line=line,
                operator=name,
                occurrence=occurrence,
                lines=range(1, len(text) + 1) if whole_file else _lines(statement),
                at_import=at_import,
            )


def _not_computation(tree: ast.Module) -> Iterator[ast.expr | ast.stmt]:
    """Messages, annotations and decorators. No operator changes a string or a docstring."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Raise | ast.JoinedStr):
            yield node
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "warnings.warn":
            yield node
        yield from getattr(node, "decorator_list", ())
        for field in ("annotation", "returns"):
            if annotation := getattr(node, field, None):
                yield annotation


def _holds(node: ast.expr | ast.stmt, at: Position) -> bool:
    return (node.lineno, node.col_offset) <= at < (node.end_lineno or 0, node.end_col_offset or 0)


def _lines(statement: ast.stmt) -> range:
    return range(statement.lineno, (statement.end_lineno or statement.lineno) + 1)


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:10]
