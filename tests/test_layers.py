"""Imports point one way, even those inside a function."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import censorcore

PACKAGE = Path(censorcore.__file__).parent
LAYERS = [
    {"errors", "arrays", "clock", "records", "validate", "stored", "project", "writing"},
    {"optimize"},
    {"tables"},
    {"censoring"},
    {"families"},
    {"models", "reading"},
    {"estimation"},
    {"simulation", "earlier_formats", "words"},
    {"display"},
    {"audit", "answer"},
    {"manuscript"},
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
                if name.startswith("censorcore.") and name != "censorcore.__version__":
                    name = name.removeprefix("censorcore.")
                    yield name if name in MODULES else name.rpartition(".")[0]


GRAPH = {module: set(imported(path)) for module, path in MODULES.items()}


def layer(module):
    return next(i for i, names in enumerate(LAYERS) if module.partition(".")[0] in names)


def test_no_layer_imports_a_higher_one():
    assert not [(module, other) for module, others in GRAPH.items() for other in others if layer(other) > layer(module)]


def test_there_is_no_circle():
    assert len(list(graphlib.TopologicalSorter(GRAPH).static_order())) == len(MODULES)


def private_names(path):
    """Those that a module defines, and those that it takes from something other than its own object."""
    defined, used = set(), set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            defined.add(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            defined.add(node.id)
        elif isinstance(node, ast.ImportFrom):
            used |= {alias.name for alias in node.names}
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) not in ("self", "cls", "super()"):
            used.add(node.attr)
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            defined.add(node.attr)
    return [{name for name in names if name[0] == "_" and not name.endswith("_")} for names in (defined, used)]


def test_no_package_uses_anothers_private_names():
    """Overriding a hook is allowed, and calling it on another object is not."""
    found = {module: private_names(path) for module, path in MODULES.items()}
    everywhere = set().union(*(defined for defined, _ in found.values()))
    for module, (_, used) in found.items():
        package = module.partition(".")[0]
        own = set().union(*(defined for other, (defined, _) in found.items() if other.partition(".")[0] == package))
        if package == "models":  # they are built from the families and samples beneath
            own |= set().union(*(found[other][0] for other in found if other.startswith(("families", "censoring"))))
        assert used & everywhere - own == set(), module


def test_the_optimiser_knows_no_method_or_family():
    reached = {other for module in GRAPH if module.startswith("optimize") for other in GRAPH[module]}
    assert {other.partition(".")[0] for other in reached} == {"optimize", "arrays"}


def test_the_library_loads_without_the_books_tools():
    code = "import censorcore, sys; print({'matplotlib', 'sympy', 'pandas', 'papermill', 'sphinx'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").strip() == "set()"
