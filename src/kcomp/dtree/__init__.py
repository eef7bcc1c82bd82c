"""Dtrees and their measures, hypergraph partitioning and elimination orders."""

__all__: list[str] = []
