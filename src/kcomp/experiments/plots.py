"""Plots as SVG text, drawn without pyplot so that no global state or display is involved."""

import io
import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

Points = Sequence[tuple[float, float]]


def _styles() -> Iterator[dict[str, Any]]:
    """Colour and marker cycle at different lengths, so that many series stay distinct."""
    for index, marker in enumerate(itertools.cycle("os^Dv<>PX")):
        yield {"color": f"C{index % 10}", "marker": marker, "markersize": 4.5, "alpha": 0.8}


def _axes(x_label: str, y_label: str) -> Axes:
    axes = Figure(figsize=(6.2, 4), layout="constrained").subplots()
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def _svg(axes: Axes) -> str:
    figure = axes.figure
    assert isinstance(figure, Figure)
    if series := len(axes.lines):
        figure.legend(
            loc="outside upper center", ncols=min(series, 4), fontsize=8 if series <= 12 else 6, frameon=False
        )
    text = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "kcomp"}):
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return text.getvalue()[text.getvalue().index("<svg") :]


def cactus_svg(times: Mapping[str, Sequence[float]]) -> str:
    """For each series, how many files finish within a given time."""
    axes = _axes("files finished", "seconds for each file")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    for (name, own), style in zip(times.items(), _styles(), strict=False):
        axes.plot(range(1, len(own) + 1), sorted(max(seconds, 1e-4) for seconds in own), label=name, **style)
    if any(times.values()):
        axes.set_yscale("log")
    return _svg(axes)


def scatter_svg(
    series: Mapping[str, Points], x_label: str, y_label: str, *, log_x: bool = True, joined: bool = False
) -> str:
    """The y axis is logarithmic, so its values must be positive, as must those of x with `log_x`."""
    axes = _axes(x_label, y_label)
    for (name, points), style in zip(series.items(), _styles(), strict=False):
        axes.plot([x for x, _ in points], [y for _, y in points], label=name, linestyle="-" if joined else "", **style)
    if any(series.values()):
        axes.set(xscale="log" if log_x else "linear", yscale="log")
    return _svg(axes)


def versus_svg(series: Mapping[str, Points], baseline: str, quantity: str) -> str:
    """Each series against a baseline. Points below the diagonal do better."""
    axes = _axes(f"{quantity}, {baseline}", f"{quantity}, the other")
    for (name, points), style in zip(series.items(), _styles(), strict=False):
        if points:
            axes.plot(*zip(*points, strict=True), label=name, linestyle="", **style)
    if values := [value for points in series.values() for point in points for value in point]:
        ends = min(values) / 1.5, max(values) * 1.5
        axes.plot(ends, ends, color="grey", linewidth=0.8)
        axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends)
    return _svg(axes)
