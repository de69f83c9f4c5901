"""Imports run one way: a layer may import only those below it."""

import ast
import sys
from pathlib import Path

import prevdb

PACKAGE = Path(prevdb.__file__).parent
# From the top down, as in docs/architecture.md. Parts on one line do not import each other.
LAYERS = [
    {"__main__"},
    {"_cli"},
    {"__init__"},
    {"_project"},
    {"_init"},
    {"_pipeline"},
    {"_releases"},
    {"_analyses"},
    {"_strata", "_outputs", "_synthetic"},
    {"_inputs"},
    {"_declarations"},
    {"_database"},
    {"_settings", "_drafts", "_sizes"},
    {
        "_stats",
        "_age_range",
        "_errors",
        "_results",
        "_custom_model",
        "_resources",
        "_wording",
        "_windows",
        "_workers",
    },
    {"_messages"},
]
DEPTH = {part: depth for depth, layer in enumerate(LAYERS) for part in layer}
FILES = {
    file: file.relative_to(PACKAGE).parts[0].removesuffix(".py") for file in PACKAGE.rglob("*.py")
}


def imports(file):
    """Yield the full name of all that a file imports, also inside functions."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_every_part_has_a_layer():
    assert set(FILES.values()) == set(DEPTH)


def test_imports_run_downwards():
    upwards = []
    for file, part in FILES.items():
        for top, *rest in imports(file):
            other = rest[0] if rest and rest[0] in DEPTH else "__init__"
            if top == "prevdb" and other != part and DEPTH[other] <= DEPTH[part]:
                upwards.append(f"{file.relative_to(PACKAGE)} imports {other}")
    assert upwards == []


def test_the_statistics_import_only_numerics():
    names = [name for file, part in FILES.items() if part == "_stats" for name in imports(file)]
    own = (["prevdb", "_stats"], ["prevdb", "_messages"])
    libraries = {name[0] for name in names if name[:2] not in own}
    assert libraries - sys.stdlib_module_names == {"numpy", "scipy"}
    assert "sqlite3" not in libraries
