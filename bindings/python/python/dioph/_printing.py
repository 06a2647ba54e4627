"""Expressions and constraints as Python and as LaTeX.

Whatever is printed is an integer, a tuple, or has a `_shape`: the name of an operation, and its operands.
"""

import re
from collections.abc import Iterable
from typing import Any

from ._native import decimal

# A formula whose parts are shared can be exponentially long in print.
_MOST_PARTS, _DEEPEST = 2000, 50

# How tightly they bind. Python binds `|` and `&` tighter than comparisons, but readers want parentheses there.
_LOGIC, _COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(6)

_INFIX = {
    "==": (_COMPARISON, "="),
    "!=": (_COMPARISON, r"\neq"),
    "<=": (_COMPARISON, r"\leq"),
    ">=": (_COMPARISON, r"\geq"),
    "<": (_COMPARISON, "<"),
    ">": (_COMPARISON, ">"),
    "*": (_PRODUCT, r"\cdot"),
    "%": (_PRODUCT, r"\bmod"),
    "//": (_PRODUCT, ""),
    "**": (_POWER, ""),
    "&": (_LOGIC, r"\land"),
    "|": (_LOGIC, r"\lor"),
}

# Each with how tightly it binds, and how tightly its operands must.
_LATEX = {
    "//": (r"\left\lfloor \frac{{{}}}{{{}}} \right\rfloor", _ATOM, _LOGIC),
    "**": ("{}^{{{}}}", _POWER, _ATOM),
    "abs": (r"\left| {} \right|", _ATOM, _LOGIC),
    "~": (r"\lnot {}", _POWER, _POWER),
    "implies": (r"{} \Rightarrow {}", _LOGIC, _COMPARISON),
    "iff": (r"{} \Leftrightarrow {}", _LOGIC, _COMPARISON),
    "between": (r"{1} \leq {0} \leq {2}", _COMPARISON, _SUM),
    "congruent": (r"{} \equiv {} \pmod{{{}}}", _COMPARISON, _SUM),
}
_METHODS = ("implies", "iff", "between", "congruent")


def latex_text(text: str) -> str:
    """Users' text, in which no character is a command or markup."""

    def spelled(match: re.Match[str]) -> str:
        char = match[0]
        if char in "<>|":
            return f"}}{{{char}}}\\text{{"
        return f"}}\\{char}\\text{{" if char in "#$%&_{}" else f"}}\\unicode{{{ord(char)}}}\\text{{"

    return ("\\text{" + re.sub(r"[<>|#$%&_{}\\^~`]", spelled, text) + "}").replace("\\text{}", "")


def latex_name(name: str) -> str:
    """A letter with a number gets a subscript."""
    match = re.fullmatch(r"([A-Za-z])_?([0-9]*)(?<!_)", name)
    if not match:
        return latex_text(name)
    return f"{match[1]}_{{{match[2]}}}" if match[2] else name


class Printer:
    """Prints one formula, and cuts it short if it is very long."""

    def __init__(self, is_latex: bool) -> None:
        self.is_latex, self.room = is_latex, _MOST_PARTS
        self.dots = r"\ldots" if is_latex else "..."

    def show(self, value: Any, context: int = _LOGIC, depth: int = 0) -> str:
        """The text, in parentheses if it binds less tightly than `context`."""
        self.room -= 1
        if self.room < 0 or depth > _DEEPEST:
            return self.dots
        text, binding = self._bare(value, depth + 1)
        if binding >= context:
            return text
        return rf"\left({text}\right)" if self.is_latex else f"({text})"

    def _all(self, values: Iterable[Any], context: int, depth: int) -> list[str]:
        texts = []
        for value in values:
            texts.append(self.show(value, context, depth))
            if self.room < 0:
                break
        return texts

    def _bare(self, value: Any, depth: int) -> tuple[str, int]:
        if isinstance(value, int):
            return decimal(value), _SUM if value < 0 else _ATOM
        if isinstance(value, tuple):
            return f"[{', '.join(self._all(value, _LOGIC, depth))}]", _ATOM
        kind, args = value._shape()
        if kind == "name":
            return latex_name(args[0]) if self.is_latex else args[0], _ATOM
        if kind == "line":
            return latex_text(str(args[0])) if self.is_latex else str(args[0]), _LOGIC
        if kind == "holds":
            return self._bare(args[0], depth)
        if kind == "sum":
            return self._sum(args[0], args[1], depth)
        if kind in ("&", "|"):
            return self._junction(kind, args, depth)
        if self.is_latex and kind in _LATEX:
            template, binding, context = _LATEX[kind]
            return template.format(*(self.show(arg, context, depth) for arg in args)), binding
        if kind in _INFIX:
            binding, symbol = _INFIX[kind]
            return f" {symbol if self.is_latex else kind} ".join(self._all(args, binding + 1, depth)), binding
        if kind == "~":
            return "~" + self.show(args[0], _ATOM, depth), _POWER
        if kind in _METHODS:
            kind, args = f"{self.show(args[0], _ATOM, depth)}.{kind}", args[1:]
        name = rf"\operatorname{{{kind.replace('_', ' ')}}}".replace(" ", r"\,") if self.is_latex else kind
        return f"{name}({', '.join(self._all(args, _LOGIC, depth))})", _ATOM

    def _junction(self, kind: str, args: tuple[Any, ...], depth: int) -> tuple[str, int]:
        pending, parts = list(reversed(args)), list[Any]()
        while pending and len(parts) <= _MOST_PARTS:
            part = pending.pop()
            if part._shape()[0] == kind and part._shape()[1]:
                pending += reversed(part._shape()[1])
            else:
                parts.append(part)
        if not parts:
            return latex_text(str(kind == "&").lower()) if self.is_latex else str(kind == "&"), _ATOM
        symbol, context = (_INFIX[kind][1], _COMPARISON) if self.is_latex else (kind, _POWER)
        return f" {symbol} ".join(self._all(parts, context, depth)), _LOGIC

    def _sum(self, terms: Iterable[tuple[Any, int]], constant: int, depth: int) -> tuple[str, int]:
        """Multiples of operands, and a constant."""
        terms, text = [term for term in terms if term[1]], ""
        if len(terms) == 1 and terms[0][1] == 1 and not constant:
            return self._bare(terms[0][0], depth)
        for operand, factor in terms:
            is_plain = factor == 1 or factor == -1 and text
            shown = self.show(operand, _PRODUCT if is_plain else _POWER, depth)
            times = "*" if not self.is_latex else r" \cdot " if shown[:1].isdigit() else " "
            text += (
                (" - " if factor < 0 else " + ") + ("" if abs(factor) == 1 else decimal(abs(factor)) + times) + shown
            )
            if self.room < 0:
                break
        if constant or not terms:
            text += (" - " if constant < 0 else " + ") + decimal(abs(constant))
        return ("-" if text[1] == "-" else "") + text[3:], _SUM


class Printable:
    """Prints its shape, in a notebook as a formula."""

    __slots__ = ()

    def __repr__(self) -> str:
        return Printer(is_latex=False).show(self)

    def _repr_latex_(self) -> str:
        return f"${Printer(is_latex=True).show(self)}$"
