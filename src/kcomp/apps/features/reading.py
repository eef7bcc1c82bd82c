"""A feature model's file, wherever a CNF is read."""

from kcomp.apps.features.document import Document
from kcomp.apps.features.encoding import FeatureModel
from kcomp.base.options import Options
from kcomp.cnf.formula import CNF


def parse_model(data: bytes, file: str) -> Document:
    """`data` is plain text."""
    if data.lstrip()[:1] == b"<":
        from kcomp.apps.features.featureide import parse_featureide

        return parse_featureide(data, file)
    from kcomp.apps.features.uvl import parse_uvl

    return parse_uvl(data, file)


def parse_formula(data: bytes, file: str, option: Options) -> CNF:
    return FeatureModel(parse_model(data, file))
