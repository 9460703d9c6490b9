"""What scedlab raises, and what it warns of."""


class Error(Exception):
    """The base of scedlab's exceptions."""


class InputError(Error, ValueError):
    """A change to the input would mend it. The command ends with the status 2 and the same message."""


class Failure(Error, RuntimeError):
    """The input was fine, but the machine or a solver failed."""


class NoDispatch(Error):
    """A table was asked of a solution that has no dispatch."""


class ScedlabWarning(UserWarning):
    """The base of scedlab's warnings."""


class Note(ScedlabWarning):
    """Something about the input, such as what was left out of it."""


class DispatchWarning(ScedlabWarning):
    """There is no dispatch, or there is a reason to distrust it."""


class CertificateWarning(DispatchWarning):
    """A certificate may not hold, or a measurement contradicts it."""
