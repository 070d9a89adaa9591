"""Findings, and the exceptions that carry them."""

import json
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias, TypeVar

from ._display import printable

Remark: TypeAlias = tuple[str, str, list[str], int | None]


@dataclass(frozen=True)
class Finding:
    """A problem or a warning."""

    code: str
    """A stable name for its kind, such as "negative-pressure"."""
    message: str
    elements: tuple[str, ...] = ()
    """The ids involved."""
    line: int | None = None
    """Its line in a file that was read."""

    def __str__(self) -> str:
        return f"{printable(self.message)} [{self.code}]"


def findings(entries: Iterable[Mapping[str, Any]]) -> list[Finding]:
    return [Finding(each["code"], each["message"], tuple(each["elements"])) for each in entries]


class HydroError(Exception):
    """Any error of this package.

    Attributes:
        code: A stable name for the kind of the first problem.
        elements: The ids involved in it.
        problems: Every problem found.
    """

    def __init__(
        self,
        message: str,
        code: str,
        elements: Iterable[str] = (),
        problems: Iterable[Finding] = (),
    ) -> None:
        super().__init__(message)
        self.code = code
        self.elements = tuple(elements)
        self.problems = list(problems) or [Finding(code, message, self.elements)]

    def __str__(self) -> str:
        return printable(self.args[0])

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.args[0], self.code), self.__dict__


class InputError(HydroError, ValueError):
    """A file, value, selector or question cannot be used. Nothing has been changed."""


class UnknownIdError(InputError, KeyError):
    """No element has this id."""


class UnsolvedError(HydroError):
    """Some or all of the answer has no valid solution.

    Attributes:
        result: What the call gives with `check=False`, in which the sound part is solved; or None
            where a study could not start.
    """

    result: Any = None


class HydroWarning(UserWarning):
    """Something was skipped, assumed or could not be written, or an edit may not do as meant."""

    code = ""
    elements: tuple[str, ...] = ()


class Answer(Protocol):
    @property
    def solved(self) -> bool: ...
    @property
    def problems(self) -> list[Finding]: ...


AnyAnswer = TypeVar("AnyAnswer", bound=Answer)
MOST_PROBLEMS_SHOWN = 5


def checked(answer: AnyAnswer, check: bool) -> AnyAnswer:
    """Let no answer with problems pass, unless the caller has asked for it."""
    if check and not answer.solved:
        error = unsolved(answer.problems)
        error.result = answer
        error.add_note("The partial answer is this error's `result`; check=False returns it.")
        raise error
    return answer


def unsolved(problems: Sequence[Finding]) -> UnsolvedError:
    lines = [str(problem) for problem in problems[:MOST_PROBLEMS_SHOWN]]
    if len(problems) > len(lines):
        lines.append(f"and {len(problems) - len(lines)} more")
    return UnsolvedError("\n".join(lines), problems[0].code, problems[0].elements, problems)


def no_base_case(problems: str) -> UnsolvedError:
    """Called by the native half when a study has no solution to start from."""
    return unsolved(findings(json.loads(problems)))


def faulty_network(remarks: Iterable[Remark]) -> InputError:
    """Called by the native half with everything that is wrong in a file."""
    faults = [Finding(code, text, tuple(ids), line) for code, text, ids, line in remarks]
    message = "\n".join(fault.message for fault in faults)
    return InputError(message, faults[0].code, faults[0].elements, faults)


def warn_if(remark: Remark | None, stacklevel: int = 3) -> None:
    if remark is not None:
        warn([remark], stacklevel + 1)


def warn(remarks: Iterable[Remark], stacklevel: int = 3) -> None:
    for code, message, elements, _ in remarks:
        warning = HydroWarning(printable(message))
        warning.code, warning.elements = code, tuple(elements)
        warnings.warn(warning, stacklevel=stacklevel)
