"""The small faults that can be planted in Python and in GLSL."""

import ast
import copy
import re
from typing import NamedTuple

from hdrplay.gpu.glsl import without_comments

_OPERATORS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.FloorDiv: ast.Mult,
    ast.LShift: ast.RShift,
    ast.RShift: ast.LShift,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Lt: ast.GtE,
    ast.LtE: ast.Gt,
    ast.Gt: ast.LtE,
    ast.GtE: ast.Lt,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
}
_FUNCTIONS = {"min": "max", "max": "min", "any": "all", "all": "any"}
_GLSL = {
    " + ": " - ",
    " - ": " + ",
    " * ": " / ",
    " / ": " * ",
    " += ": " -= ",
    " *= ": " /= ",
    " < ": " >= ",
    " > ": " <= ",
    " && ": " || ",
    "min(": "max(",
    "max(": "min(",
}


class Fault(NamedTuple):
    path: str
    line: int
    start: int
    end: int
    """`start` and `end` count bytes from the beginning of the file."""
    new: str

    def planted(self, source):
        return source[: self.start] + self.new.encode() + source[self.end :]

    def describe(self, source):
        old = " ".join(source[self.start : self.end].decode().split())
        return f"{self.path}:{self.line}: {old[:90]} -> {self.new.strip()[:90]}"


def faults_in(path, source):
    return list((_in_python if path.endswith(".py") else _in_glsl)(path, source))


def _line_starts(source):
    return [0, 0, *(match.end() for match in re.finditer(b"\n", source))]


def _in_python(path, source):
    """Only in the bodies of functions: which tests depend on a module's constants is not known."""
    starts, seen = _line_starts(source), set()
    functions = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef))
    for node in (node for each in functions for top in each.body for node in _evaluated(top)):
        if node not in seen:
            seen.add(node)
            for old, new in _changes(node):
                start = starts[old.lineno] + old.col_offset
                yield Fault(
                    path, old.lineno, start, starts[old.end_lineno] + old.end_col_offset, new
                )


def _evaluated(node):
    """`node` and all below it, but for annotations and the insides of f-strings."""
    yield node
    if not isinstance(node, ast.JoinedStr):
        unused = (getattr(node, "annotation", None), getattr(node, "returns", None))
        for child in ast.iter_child_nodes(node):
            if child not in unused:
                yield from _evaluated(child)


def _changes(node):
    """Pairs of a node and the text that takes its place."""

    def changed(**fields):
        other = copy.copy(node)
        vars(other).update(fields)
        text = ast.unparse(other)
        return node, f"({text})" if isinstance(node, ast.expr) else text

    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op) if type(op) in _OPERATORS:
            yield changed(op=_OPERATORS[type(op)]())
        case ast.Compare(ops=[first, *rest]):
            yield changed(ops=[_OPERATORS[type(first)](), *rest])
        case ast.UnaryOp(op=ast.Not() | ast.USub(), operand=operand):
            yield node, f"({ast.unparse(operand)})"
        case ast.Constant(value=bool(value)):
            yield changed(value=not value)
        case ast.Constant(value=int(value) | float(value)):
            yield changed(value=2 * value + 1)
        case ast.Call(func=ast.Name(id=name)) if name in _FUNCTIONS:
            yield node.func, _FUNCTIONS[name]
        case ast.If(test=test) | ast.IfExp(test=test):
            yield test, "(False)"
        case ast.Expr(value=ast.Call()) | ast.Assign(targets=[ast.Attribute()]):
            yield node, "pass"


def _in_glsl(path, source):
    starts = _line_starts(source)
    for number, line in enumerate(without_comments(source.decode()).splitlines(), 1):
        if not line.lstrip().startswith(("#", "for ")):
            for match in re.finditer("|".join(map(re.escape, _GLSL)), line):
                start = starts[number] + match.start()
                yield Fault(path, number, start, start + len(match[0]), _GLSL[match[0]])
