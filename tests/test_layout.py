"""Imports point one way, and one module holds all that we use of OpenMM's insides."""

import ast
import graphlib
import re
from pathlib import Path

import openmm as mm
import pytest

import openmm_sxlmd
from openmm_sxlmd.plugin import openmm_internals

PACKAGE = Path(openmm_sxlmd.__file__).parent
SOURCES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}
# A module may import from its own layer and from those below. The longest matching name counts.
LAYERS = [
    ["cli", "__main__"],
    ["studies"],
    ["force", "integrator", "program"],
    ["plugin"],
    ["plugin.conversion"],
    ["plugin.stepping"],
    ["plugin.forces"],
    ["plugin.openmm_internals", "plugin.private_system", "plugin.units"],
    ["files"],
    ["amoeba", "toy", "data"],
    ["latent", "simd", "__init__"],
]


def depth(module):
    matches = [
        (len(name), level)
        for level, names in enumerate(LAYERS)
        for name in names
        if f"{module}.".startswith(f"{name}.")
    ]
    return max(matches)[1]


def imports_of(module):
    path = SOURCES[module]
    package = path.relative_to(PACKAGE).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = [*package[: len(package) - node.level + 1], *filter(None, [node.module])]
            for alias in node.names:
                inner = ".".join([*base, alias.name])
                yield inner if inner in SOURCES else ".".join(base) or "__init__"


def test_imports_point_down():
    upward = [(m, i) for m in SOURCES for i in imports_of(m) if depth(i) < depth(m)]
    assert not upward
    assert "plugin.forces.engine" in imports_of("plugin.stepping.step")


def test_there_is_no_import_circle():
    graph = {module: set(imports_of(module)) for module in SOURCES}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(SOURCES)


def test_the_numerics_know_nothing_of_openmm():
    for module, path in SOURCES.items():
        if module.split(".")[0] in ("amoeba", "latent", "simd", "toy"):
            assert not re.search(r"^\s*(import|from) openmm\b", path.read_text("utf-8"), re.M)


def test_openmms_insides_are_used_in_one_module():
    inside = re.compile(
        r"\b(mm|app|unit|openmm)(\.\w+)*\._[a-zA-Z]|(?<!self)\._(value|system|get[A-Z]\w*)\b|\.this\b"
        r"|_getframe|currentframe|setattr\((mm|app)\b|^\s*(mm|app)\.[\w.]+ = ",
        re.M,
    )
    users = [module for module, path in SOURCES.items() if inside.search(path.read_text("utf-8"))]
    assert users == ["plugin.openmm_internals"]


def test_a_missing_private_name_is_reported_with_the_version_to_install(monkeypatch):
    monkeypatch.delattr(mm.State, "_getVectorAsNumpy")
    with pytest.raises(ImportError, match=r"_getVectorAsNumpy.*pip install openmm==8"):
        openmm_internals.check_openmm()


def test_a_newer_openmm_gets_a_warning(monkeypatch):
    monkeypatch.setattr(mm, "__version__", "8.10.0")
    with pytest.warns(UserWarning, match=r"tested with OpenMM up to 8.*this is 8\.10\.0"):
        openmm_internals.check_openmm()
