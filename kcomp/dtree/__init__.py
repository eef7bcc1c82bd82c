"""Dtrees and their measures, hypergraph partitioning, elimination orders and linear orders."""

__all__: list[str] = []
