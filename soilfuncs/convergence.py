"""The error that the flow solvers share."""


class ConvergenceError(RuntimeError):
    """A solver could not reach its stated accuracy."""
