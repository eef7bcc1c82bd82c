"""What a format cannot hold."""

from kcomp.base.errors import UsageError, warn
from kcomp.cnf.domain import Domain


def check_projection(domain: Domain, format: str) -> None:
    if format != "kc" and len(domain.counted) < domain.variables:
        raise UsageError(
            f"the {format} format cannot hold a projection, so its count would be wrong; "
            "write .kc, or renumber the shown variables with --renumber (renumber=True)"
        )


def check_export(domain: Domain, format: str) -> None:
    """No export may change an answer in silence."""
    check_projection(domain, format)
    if domain.weights and format != "kc":
        warn(f"the {format} format cannot hold weights, so they are left out; .kc keeps them")
