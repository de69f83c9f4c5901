"""What became of a model, and why."""

from dataclasses import dataclass
from enum import Enum
from typing import NoReturn

from prevdb._messages import Message, Text, joined


class Outcome(Enum):
    FITTED = "fitted"
    SIMPLIFIED = "simplified"
    BORROWED = "borrowed"
    FAILED = "failed"


@dataclass(frozen=True)
class Status:
    outcome: Outcome
    reasons: tuple[Text, ...] = ()

    @classmethod
    def simplified(cls, *reasons: Text) -> "Status":
        """Without a reason, the model is the method's own, and so is fitted."""
        return cls(Outcome.SIMPLIFIED if reasons else Outcome.FITTED, reasons)

    @classmethod
    def borrowed(cls, reason: Text) -> "Status":
        return cls(Outcome.BORROWED, (reason,))

    @classmethod
    def failed(cls, reason: Text) -> "Status":
        return cls(Outcome.FAILED, (reason,))

    def lent_by_other_sex(self) -> "Status":
        """Return the status of the model that stands in for this failed one."""
        return Status.borrowed(Message("from the other sex, since its own ", self.message))

    def after(self, reason: Text) -> "Status":
        """Return the status of a model that had been simplified before it was fitted."""
        outcome = Outcome.SIMPLIFIED if self.outcome is Outcome.FITTED else self.outcome
        return Status(outcome, (reason, *self.reasons))

    @property
    def message(self) -> Message:
        return Message(self.outcome.value, ": " if self.reasons else "", joined("; ", self.reasons))

    def __str__(self) -> str:
        return str(self.message)

    def __format__(self, _: str) -> NoReturn:
        raise TypeError("An f-string would turn its counts into words. Use its message.")


FITTED = Status(Outcome.FITTED)
