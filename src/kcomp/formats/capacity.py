"""What a format cannot hold. No export may change an answer in silence."""

from kcomp.base.errors import UsageError, warn
from kcomp.cnf.domain import Domain


def check_count(domain: Domain, format: str, renumber: bool = False) -> None:
    """Refuse a file whose count would be wrong."""
    if format == "kc":
        return
    if domain.multiplier != 1:
        raise UsageError(f"the {format} format cannot hold the multiplier, so its count would be wrong; write .kc")
    if len(domain.counted) < domain.variables and not renumber:
        what = "a projection" if domain.task.projected else "gaps in the numbering"
        raise UsageError(
            f"the {format} format cannot hold {what}, so its count would be wrong; "
            "write .kc, or renumber the shown variables with --renumber (renumber=True)"
        )


def check_export(domain: Domain, format: str) -> None:
    check_count(domain, format)
    if domain.weights and format != "kc":
        warn(f"the {format} format cannot hold weights, so they are left out; .kc keeps them")
    if domain.has_theory and not (domain.parameters and domain.weights) and format != "kc":
        warn(f"the {format} format cannot hold what the variables stand for, so that is left out; .kc keeps it")
    if domain.names and format in ("nnf", "d4"):
        warn(f"the {format} format cannot hold names, so they are left out; .kc keeps them")


def has_only_gaps(domain: Domain) -> bool:
    """Whether a shared manager has left gaps that a format with names can close, as every variable has one."""
    return bool(domain.internal) and not domain.task.projected and all(v in domain.names for v in domain.counted)
