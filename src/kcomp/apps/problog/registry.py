"""Making the back end known to ProbLog, which looks for no plug-ins by itself."""

from typing import Any

from kcomp.base.errors import UsageError

NAME = "kcomp"


def problog_backend() -> Any:
    """ProbLog's knowledge class for kcomp, as in `problog_backend().create_from(program).evaluate()`.

    From then on, `problog.get_evaluatable("kcomp")` gives it too.
    """
    try:
        import problog
    except ImportError:
        raise UsageError("this needs ProbLog: install kcomp's extra 'problog'") from None
    from kcomp.apps.problog.knowledge import Knowledge

    problog._evaluatables[NAME] = Knowledge
    return Knowledge
