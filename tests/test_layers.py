"""Imports point one way, even those inside a function."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import censorcore

PACKAGE = Path(censorcore.__file__).parent
LAYERS = [
    {"errors", "checks", "stored", "project"},
    {"censoring"},
    {"families"},
    {"ramp", "reading"},
    {"estimation"},
    {"simulation"},
    {"display"},
    {"audit", "report"},
    {"checking"},
    {"compendium"},
    {"cli"},
    {"__main__"},
]
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
    if path != PACKAGE / "__init__.py"
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                name = f"{getattr(node, 'module', '')}.{alias.name}".lstrip(".")
                if name.startswith("censorcore."):
                    name = name.removeprefix("censorcore.")
                    yield name if name in MODULES else name.rpartition(".")[0]


GRAPH = {module: set(imported(path)) for module, path in MODULES.items()}


def layer(module):
    return next(i for i, names in enumerate(LAYERS) if module.partition(".")[0] in names)


def test_no_layer_imports_a_higher_one():
    assert not [(module, other) for module, others in GRAPH.items() for other in others if layer(other) > layer(module)]


def test_there_is_no_circle():
    assert len(list(graphlib.TopologicalSorter(GRAPH).static_order())) == len(MODULES)


def test_the_library_loads_without_the_books_tools():
    code = "import censorcore, sys; print({'matplotlib', 'sympy', 'pandas', 'papermill', 'sphinx'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").strip() == "set()"
