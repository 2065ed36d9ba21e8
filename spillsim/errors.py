"""What spillsim raises and warns with."""

from collections.abc import Iterator
from contextlib import contextmanager


class ScenarioError(ValueError):
    """Input that cannot be used. `problems` holds one message for each fault found."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)

    def within(self, origin: object) -> "ScenarioError":
        """The same faults, each headed by the file or the item that they were found in."""
        return ScenarioError(*(f"{origin}: {problem}" for problem in self.problems))


@contextmanager
def faults_within(origin: object) -> Iterator[None]:
    """Head the faults raised in a block with the file or the item that they were found in."""
    try:
        yield
    except ScenarioError as error:
        raise error.within(origin) from None


class RunError(RuntimeError):
    """Valid input that could not be carried through to a result."""


class ModelWarning(UserWarning):
    """A result that rests on a model outside its range, or that shows only part of the fire."""
