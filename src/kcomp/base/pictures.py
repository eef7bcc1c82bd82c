"""Pictures as DOT and SVG, for anything that can list its nodes and edges."""

import re
from collections.abc import Iterable

from kcomp.base import files
from kcomp.base.errors import UsageError
from kcomp.base.options import whole_number
from kcomp.base.output import writing

MOST_NODES = 1000
FORMATS = ("dot", "gv", "svg")


def quoted(text: object) -> str:
    """A DOT string that shows `text` as it is: no escape, entity or markup in a name takes effect."""
    plain = re.sub(r"[\x00-\x1f\x7f\ufffe\uffff]", " ", str(text))
    return '"' + plain.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'


class Drawable:
    def _picture_size(self) -> int:
        raise NotImplementedError

    def _statements(self) -> Iterable[str]:
        """The body of the DOT graph."""
        raise NotImplementedError

    def to_dot(self, max_nodes: int = MOST_NODES) -> str:
        """Graphviz source. Refuses more than `max_nodes` nodes."""
        if (size := self._picture_size()) > whole_number("max_nodes", max_nodes):
            raise UsageError(
                f"{size} nodes are too many to read in a picture; draw a smaller part, "
                f"or raise the limit of {max_nodes} with --max-nodes (max_nodes=N)"
            )
        lines = ['node [fontname="Helvetica", fontsize=11, height=0.3, width=0.3]', "edge [arrowsize=0.6]"]
        return "digraph {\n" + "".join(f"  {line};\n" for line in (*lines, *self._statements())) + "}\n"

    def to_svg(self, max_nodes: int = MOST_NODES) -> str:
        """Needs Graphviz's `dot` program."""
        import graphviz

        source = self.to_dot(max_nodes)
        try:
            return str(graphviz.pipe_string("dot", "svg", source, encoding="utf-8", quiet=True))
        except graphviz.ExecutableNotFound:
            raise UsageError("SVG needs Graphviz's 'dot' program on the PATH; DOT needs nothing") from None
        except graphviz.CalledProcessError as error:
            raise UsageError(f"Graphviz failed: {error.stderr}") from None

    def draw(self, path: files.Path, format: str | None = None, *, max_nodes: int = MOST_NODES) -> None:
        """Write `dot` or `svg`, by `format` or else the suffix."""
        format = files.choose_format(path, format, FORMATS, "dot")
        text = self.to_svg(max_nodes) if format == "svg" else self.to_dot(max_nodes)
        with writing(path) as file:
            file.write(text.encode())

    def _repr_svg_(self) -> str | None:
        try:
            return self.to_svg()
        except UsageError:
            return None

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        """Jupyter shows the picture, or else says why there is none."""
        try:
            return {"image/svg+xml": self.to_svg(), "text/plain": repr(self)}
        except UsageError as error:
            return {"text/plain": f"{self!r}\n(no picture: {error})"}
