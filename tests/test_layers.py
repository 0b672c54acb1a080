"""The shape that docs/architecture.md describes."""

import ast
import re
from functools import cache
from graphlib import TopologicalSorter

from tests.helpers import ROOT

LAYERS = [
    {"version"}, {"core"}, {"jit", "specs"}, {"problems", "operators", "algorithms"}, {"rules"},
    {"plugins", "confirming"}, {"engines", "logfiles"}, {"wrappers", "theory"}, {"campaign"},
    {"report"}, {"paper", "study", "tracing"}, {"cli"}, {"__init__", "__main__"},
]  # fmt: skip
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}
MODULES = sorted(path.relative_to(ROOT / "noisy_ioh") for path in ROOT.glob("noisy_ioh/**/*.py"))


@cache
def all_nodes_of(module):
    return list(ast.walk(ast.parse((ROOT / "noisy_ioh" / module).read_text(encoding="utf-8"))))


def nodes_of(module, kind):
    return [node for node in all_nodes_of(module) if isinstance(node, kind)]


def test_imports_point_downward():
    upward = []
    for module in MODULES:
        own = module.parts[0].removesuffix(".py")
        for node in nodes_of(module, ast.ImportFrom):
            if node.level == len(module.parts):
                names = [node.module] if node.module else [alias.name for alias in node.names]
                targets = (name.partition(".")[0] for name in names)
                upward += [(module, target) for target in targets if LEVEL[target] >= LEVEL[own]]
    assert upward == []


def imported_by(module):
    """The package's modules that this one imports, at its top or inside a function."""
    for node in nodes_of(module, ast.ImportFrom):
        if node.level:
            source = module.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                files = [it for path in (source / alias.name, source) for it in files_of(path)]
                yield next(file for file in files if file in MODULES)


def files_of(path):
    return path.parent / f"{path.name}.py", path / "__init__.py"


def test_no_modules_import_each_other_in_a_circle():
    graph = {module: set(imported_by(module)) for module in MODULES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)  # or a CycleError


def test_the_parts_of_a_campaign_import_only_downward():
    order = ["planning", "saving", "checking", "running", "tending"]
    place = {
        module: order.index(module.parts[1])
        for module in MODULES
        if module.parts[0] == "campaign" and len(module.parts) > 2
    }
    imports = [(module, it) for module in place for it in imported_by(module) if it in place]
    assert imports
    assert [(module, it) for module, it in imports if place[it] > place[module]] == []


def test_the_reports_numbers_draw_nothing_and_its_drawings_compute_nothing():
    def imported(folder):
        modules = [module for module in MODULES if module.parts[:2] == ("report", folder)]
        nodes = [node for it in modules for node in nodes_of(it, ast.Import | ast.ImportFrom)]
        return {getattr(node, "module", None) or node.names[0].name for node in nodes}

    assert not [it for it in imported("numbers") if re.match("matplotlib|drawing|page", it)]
    of_the_report = [it for it in imported("drawing") if re.match("numbers|page|analysis", it)]
    assert of_the_report == ["numbers.chart"]
    assert not [it for it in imported("page") if it.startswith("matplotlib")]


def foreign_privates(module):
    attributes = nodes_of(module, ast.Attribute)
    defined = {
        node.attr
        for node in attributes
        if isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self"
    }
    defined |= {node.name for node in nodes_of(module, ast.FunctionDef)}
    defined |= {node.id for node in nodes_of(module, ast.Name) if isinstance(node.ctx, ast.Store)}
    used = {node.attr for node in attributes}
    used |= {alias.name for node in nodes_of(module, ast.ImportFrom) for alias in node.names}
    private = {name for name in used if name.startswith("_") and not name.endswith("__")}
    return private - defined - {"_make", "_replace", "_fields", "_exit"}  # of libraries


def test_private_members_stay_in_their_module():
    ours = [module for module in MODULES if module.parent.name != "internals"]
    assert {module: names for module in ours if (names := foreign_privates(module))} == {}


def test_numbas_private_modules_are_imported_in_one_place():
    def imports(module):
        names = [alias.name for node in nodes_of(module, ast.Import) for alias in node.names]
        return names + [node.module or "" for node in nodes_of(module, ast.ImportFrom)]

    private = re.compile(r"llvmlite|numba\.(?!extending$|types$|typed$)")
    users = {module.parent.name for module in MODULES if any(map(private.match, imports(module)))}
    assert users == {"internals"}
