"""A feature model's file, wherever a CNF is read."""

from kcomp.base.upward import Options
from kcomp.cnf.formula import CNF
from kcomp.features.document import Document
from kcomp.features.encoding import FeatureModel


def parse_model(data: bytes, file: str) -> Document:
    """`data` is plain text."""
    if data.lstrip()[:1] == b"<":
        from kcomp.features.featureide import parse_featureide

        return parse_featureide(data, file)
    from kcomp.features.uvl import parse_uvl

    return parse_uvl(data, file)


def parse_formula(data: bytes, file: str, option: Options) -> CNF:
    return FeatureModel(parse_model(data, file))
