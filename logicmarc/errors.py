"""Failures that reach the user as a message instead of a traceback."""


class LogicMarcError(Exception):
    """The job could not be done. The text names the place and the cause."""


class InputError(LogicMarcError):
    """A file, folder or store cannot be used at all."""


class RuleError(LogicMarcError):
    """A rule file or query is faulty, or its evaluation passed a limit."""
