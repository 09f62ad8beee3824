"""The kinds of check from which authors build exercises. See docs/writing-exercises.md."""

import copy
import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from ._compare import difference, numbers, show
from ._verdict import Check, Untouched, Wrong, explain, unwritten

__all__ = [
    "Behaviour",
    "Check",
    "Choice",
    "Function",
    "Parts",
    "Untouched",
    "Value",
    "Wrong",
    "difference",
    "show",
]

Case = dict[str, Any]
Code = Callable[..., Any]


@dataclass(frozen=True)
class Function(Check):
    """A function that must agree with `reference` on every case.

    Parameters
    ----------
    cases
        Given a seeded generator, yields dicts of arguments, smallest first. They are passed by position.
    mistakes
        For each message, a function that makes that mistake. An answer that behaves like it gets the message.
    starter
        A bug hunt's function as handed out. An answer that behaves like it is not attempted.
    accept
        For results that are not unique: `accept(found, **case)` returns None, or what is wrong.
    otherwise
        A nudge, added to the message when no mistake fits.
    in_place
        Allows the function to change its arguments.
    """

    reference: Code
    cases: Callable[[np.random.Generator], Iterable[Case]]
    mistakes: Mapping[str, Code] = field(default_factory=dict)
    _: KW_ONLY
    starter: Code | None = None
    accept: Callable[..., str | None] | None = None
    otherwise: str = ""
    in_place: bool = False
    rtol: float = 1e-6
    atol: float = 1e-9

    def examine(self, answer: Any) -> None:
        cases = list(self.cases(np.random.default_rng(0)))
        _require_function(answer, list(cases[0]))
        results = [_call(answer, case) for case in cases]
        for found, _ in results:
            if isinstance(found, BaseException) and unwritten(found):
                raise found
        for case, (found, changed) in zip(cases, results, strict=True):
            if wrong := self._fault(case, found, changed):
                if self.starter and self._alike(self.starter, cases, results):
                    raise Untouched("The function still behaves as it did when handed out. Find the bug.")
                for message, mistake in self.mistakes.items():
                    if self._alike(mistake, cases, results):
                        raise Wrong(message, wrong.detail)
                raise Wrong(f"{wrong.message}\n{self.otherwise}".strip(), wrong.detail)

    def _fault(self, case: Case, found: Any, changed: list[str]) -> Wrong | None:
        if isinstance(found, BaseException):
            message, line = explain(found)
            return Wrong(message, f"{line}\n\n{show(case)}".lstrip("\n"))
        shown = dict(case)
        if self.accept and found is not None:
            problem = self.accept(found, **copy.deepcopy(case))
        else:
            shown["expected"] = self.reference(*copy.deepcopy(case).values())
            problem = difference(found, shown["expected"], self.rtol, self.atol)
        if changed and not self.in_place and found is not None:
            name = changed[0]
            problem = (
                f"Your function changes its argument `{name}`, which belongs to the caller. "
                f"`+=` and `{name}[...] =` write into an array, even under another name. Work on a copy."
            )
        return Wrong(problem, show(shown | {"found": found})) if problem else None

    def _alike(self, other: Code, cases: list[Case], results: list[tuple[Any, list[str]]]) -> bool:
        """Say whether `other` gives these results and errors. Errors alone do not identify a mistake."""
        for case, (found, changed) in zip(cases, results, strict=True):
            theirs, they_changed = _call(other, case)
            if isinstance(found, BaseException) or isinstance(theirs, BaseException):
                if type(found) is not type(theirs):
                    return False
            elif difference(found, theirs, self.rtol, self.atol):
                return False
            if changed != they_changed and not self.in_place:
                return False
        return other is self.starter or not all(isinstance(found, BaseException) for found, _ in results)


@dataclass(frozen=True)
class Value(Check):
    """A number, an array or a tuple of them. The feedback never shows it.

    `expected`, and each wrong value in `mistakes`, may be a function that computes it. `otherwise` is added
    to the message when no mistake fits. The default `rtol` accepts three significant digits.
    """

    expected: Any
    mistakes: Mapping[str, Any] = field(default_factory=dict)
    _: KW_ONLY
    otherwise: str = ""
    rtol: float = 5e-3
    atol: float = 1e-9

    def examine(self, answer: Any) -> None:
        if answer is None or _holds_ellipsis(answer):
            raise Untouched("Replace `...` with your answer.")
        problem = self._difference(answer, self.expected, self.rtol)
        if problem is None:
            return
        for message, mistake in self.mistakes.items():
            if self._difference(answer, mistake, self.rtol) is None:
                raise Wrong(message)
        if self._difference(answer, self.expected, min(8 * self.rtol, 0.05)) is None:
            problem = (
                "That is close, but not close enough. Keep more digits, or look for a small missing term."
            )
        raise Wrong(f"{problem.replace('The result', 'Your answer')} {self.otherwise}".strip())

    def _difference(self, answer: Any, target: Any, rtol: float) -> str | None:
        target = target() if callable(target) else target
        found, wanted = numbers(answer), numbers(target)
        if found is not None and wanted is not None and found.squeeze().shape == wanted.squeeze().shape:
            answer = (
                answer if isinstance(target, tuple) else found.reshape(wanted.shape)
            )  # a flat row will do
            close = np.allclose(found.reshape(wanted.shape), wanted, rtol, self.atol)
            if not close:  # a large entry must not excuse a wrong small one
                return (
                    difference(answer, target, rtol, self.atol) or "The result is not right in every entry."
                )
        return difference(answer, target, rtol, self.atol)


@dataclass(frozen=True)
class Choice(Check):
    """One of a few options. `wrong` maps each other option to why it fails. Case and spaces are ignored."""

    right: Any
    wrong: Mapping[Any, str]

    def examine(self, answer: Any) -> None:
        if answer is None and None not in (self.right, *self.wrong):
            raise Untouched("Replace `None` with your answer.")
        if _option(answer) == _option(self.right):
            return
        for option, message in self.wrong.items():
            if _option(answer) == _option(option):
                raise Wrong(message)
        raise Wrong(f"Answer with one of {', '.join(sorted(map(repr, (self.right, *self.wrong))))}.")


@dataclass(frozen=True)
class Behaviour(Check):
    """Anything else, such as a policy. `test(answer)` raises `Wrong` or `Untouched`, or returns."""

    test: Callable[[Any], None]

    def examine(self, answer: Any) -> None:
        self.test(answer)


class Parts(Check):
    """Several answers, handed in as a dict, with a check for each key."""

    def __init__(self, **parts: Check) -> None:
        self.parts = parts

    def examine(self, answer: Any) -> None:
        if not isinstance(answer, Mapping) or set(answer) != set(self.parts):
            raise Wrong(f"Hand in a dict with the keys {', '.join(map(repr, self.parts))}.")
        verdicts = {name: part.judge(answer[name]) for name, part in self.parts.items()}
        if all(verdict.status == "not attempted" for verdict in verdicts.values()):
            raise Untouched(next(iter(verdicts.values())).message)
        if not all(verdicts.values()):
            lines = [f"`{name}`: {verdict.message or 'Right.'}" for name, verdict in verdicts.items()]
            raise Wrong(
                "\n".join(lines), next((each.detail for each in verdicts.values() if each.detail), "")
            )


def _require_function(answer: Any, names: list[str]) -> None:
    if not callable(answer):
        raise Wrong("Hand in the function itself: its name, with no brackets after it.")
    try:
        inspect.signature(answer).bind(*names)
    except TypeError:
        raise Wrong(f"The function must take the arguments `({', '.join(names)})`, in that order.") from None
    except ValueError:  # compiled functions may have no signature
        pass


def _call(function: Code, case: Case) -> tuple[Any, list[str]]:
    """Return the result or the error, and the names of the arrays and lists that the call changed."""
    arguments = copy.deepcopy(case)
    try:
        result = function(*arguments.values())
    except (Exception, SystemExit) as error:
        return error, []
    return result, [name for name in case if _changed(arguments[name], case[name])]


def _changed(after: Any, before: Any) -> bool:
    if isinstance(before, list):
        return len(after) != len(before) or any(map(_changed, after, before))
    if isinstance(before, np.ndarray):
        return bool(after.shape != before.shape or after.tobytes() != before.tobytes())
    return isinstance(before, int | float) and repr(after) != repr(before)


def _holds_ellipsis(answer: Any) -> bool:
    if isinstance(answer, np.ndarray):
        answer = answer.tolist()
    return answer is Ellipsis or (isinstance(answer, tuple | list) and any(map(_holds_ellipsis, answer)))


def _option(value: Any) -> str:
    number = numbers(value)
    if number is not None and number.ndim == 0 and not isinstance(value, bool | np.bool_):
        return f"{number.item():g}"
    return str(value).strip().strip("()").casefold()
