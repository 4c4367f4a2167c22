"""The exceptions and warnings."""

import warnings


class PfaffError(ValueError):
    """The input is refused. The message names the cause and the place."""


class ParseError(PfaffError):
    """A text is malformed or ambiguous."""


class NotSkewError(PfaffError):
    """A matrix that must be skew is not."""


class SingularError(PfaffError):
    """A matrix has no inverse, or a metric is degenerate."""


class DivisionByZeroError(PfaffError, ZeroDivisionError):
    """A denominator is zero."""


class UnsupportedError(PfaffError):
    """The request makes sense, but the engine or the chosen algorithm cannot serve it."""


class DivergentError(PfaffError):
    """An integral diverges."""


class NeedsValuesError(PfaffError):
    """A numeric result needs values for parameters or unknown functions."""


class LimitError(PfaffError):
    """The input or the computation is beyond a stated limit."""


_KINDS: dict[str, type[PfaffError]] = {
    "Syntax": ParseError,
    "Ambiguous": ParseError,
    "NotSkew": NotSkewError,
    "Singular": SingularError,
    "DivisionByZero": DivisionByZeroError,
    "Unsupported": UnsupportedError,
    "Divergent": DivergentError,
    "NeedsValues": NeedsValuesError,
    "Limit": LimitError,
}


def of_kind(kind: str, message: str) -> PfaffError:
    """Returns the exception for an error of the engine."""
    return _KINDS.get(kind, PfaffError)(message)


def warn(message: str) -> None:
    """Issues a warning of the engine."""
    warnings.warn(message, RuntimeWarning, stacklevel=5)
