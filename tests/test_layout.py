"""The shape of the package. import-linter reads only Python files, so this holds the kernels to its contracts."""

import ast
import graphlib
import re
import tomllib

from places import ROOT

PACKAGE = ROOT / "src" / "kcomp"
SOURCES = [path for pattern in ("*/**/*.py", "*/**/*.pyx", "*/**/*.pxd") for path in PACKAGE.glob(pattern)]


def module_of(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)


MODULES = set(map(module_of, SOURCES))
LAYERS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"][0]


def imports():
    """By module, the modules that it imports anywhere: at the top, in a function, or for types."""
    graph = {module: set() for module in MODULES}
    for path in SOURCES:
        for home, names in re.findall(r"^ *from (kcomp[\w.]*) c?import (\([^)]*|.*)", path.read_text(), re.MULTILINE):
            graph[module_of(path)] |= MODULES & {home, *(f"{home}.{name}" for name in re.findall(r"\w+", names))}
    return {own: {used for used in graph[own] if f"{own} -> {used}" not in LAYERS["ignored_imports"]} for own in graph}


def test_no_module_is_loose():
    assert sorted(path.name for path in PACKAGE.iterdir() if path.is_file()) == [
        "__init__.py",
        "__main__.py",
        "py.typed",
    ]


def test_imports_point_down_the_layers():
    depth = {name: level for level, line in enumerate(LAYERS["layers"]) for name in line.split(" | ")}
    crossings = {(own.split(".")[1], used.split(".")[1]) for own, all_used in imports().items() for used in all_used}
    assert ("compile", "sat") in crossings
    assert [(own, used) for own, used in crossings if own != used and depth[used] <= depth[own]] == []


def test_an_upward_import_waits_until_it_is_needed():
    for own, used in (line.split(" -> ") for line in LAYERS["ignored_imports"]):
        text = (PACKAGE.parent / f"{own.replace('.', '/')}.py").read_text()
        assert f"    from {used} import" in text
        assert f"\nfrom {used} import" not in text


def test_no_two_classes_share_a_name():
    texts = (path.read_text() for path in SOURCES if path.suffix != ".pxd")
    names = [name for text in texts for name in re.findall(r"^(?:cdef )?class ([A-Z]\w*)", text, re.MULTILINE)]
    assert sorted(names) == sorted(set(names))


def test_no_import_goes_in_a_circle():
    assert set(graphlib.TopologicalSorter(imports()).static_order()) == MODULES


OF_OTHER_LIBRARIES = {"_asdict", "_replace", "_fields", "_exit", "_evaluatables"}  # ProbLog has no other registry


def private_names_of_others(tree):
    """Imported, or read from anything but `self` without being defined here. A kernel's own name is no secret."""
    nodes = list(ast.walk(tree))
    own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    own |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    own |= {node.attr for node in attributes if ast.unparse(node.value) == "self" and isinstance(node.ctx, ast.Store)}
    used = {node.attr for node in attributes if ast.unparse(node.value) != "self"} - own
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            used |= {alias.name for alias in node.names if f"{node.module}.{alias.name}" not in MODULES}
    return {name for name in used if re.fullmatch(r"_[^_].*", name)} - OF_OTHER_LIBRARIES


def test_no_module_uses_anothers_private_names():
    assert private_names_of_others(ast.parse("from a import _b\ncnf._clauses")) == {"_b", "_clauses"}
    found = {
        path.name: private_names_of_others(ast.parse(path.read_text())) for path in SOURCES if path.suffix == ".py"
    }
    assert {name: used for name, used in found.items() if used} == {}
