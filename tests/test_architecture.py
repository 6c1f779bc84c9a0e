"""What docs/architecture.md says of the source, beyond the imports that import-linter holds."""

import ast
import re
import tomllib
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = ("exactlat", "proofs_check")


def test_a_class_shares_its_name_with_no_other_class_or_type():
    classes, aliases = Counter(), set()
    for path in (path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        text = path.read_text(encoding="utf-8")
        nodes = ast.walk(ast.parse(text))
        classes.update(node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef))
        aliases.update(re.findall(r"^_?([A-Z][a-z]\w*)(?:: TypeAlias)? = ", text, re.MULTILINE))
    assert {"Ball", "Claim"} <= classes.keys() and "Real" in aliases
    assert [name for name, times in classes.items() if times > 1 or name in aliases] == []


@pytest.mark.parametrize("package", PACKAGES)
def test_the_page_lists_the_layers_that_are_enforced(package):
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    contracts = settings["tool"]["importlinter"]["contracts"]
    (layers,) = (c["layers"] for c in contracts if c.get("containers") == [package])
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    table = page.partition(f"| `{package}/` |")[2].partition("\n\n")[0]
    rows = [re.findall(r"`(\w+)", row.split("|")[1]) for row in table.splitlines()[2:]]
    assert rows == [layer.split(" | ") for layer in layers]


def test_each_folder_of_the_source_has_one_of_tests():
    folders = {path.parent.name for p in PACKAGES for path in (ROOT / p).glob("*/__init__.py")}
    assert folders - {path.parent.name for path in ROOT.glob("tests/*/test_*.py")} == set()
