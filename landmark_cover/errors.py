"""The exceptions that callers are meant to catch."""


class InputError(ValueError):
    """A map, file or setting cannot be used. The message names the cause and the mend."""


class UnrelatedPlanError(InputError):
    """A previous plan is of another frame or site, so it cannot be adjusted."""


class Cancelled(Exception):  # noqa: N818 - an outcome that the caller asked for, not a fault
    """Raise this from a progress callback to stop planning."""
