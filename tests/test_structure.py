"""Rules of the code's layout that import-linter cannot see."""

import ast
import re

from leadlca.standards import PROFILES
from tests.support import ROOT


def modules_outside(package):
    files = (file for file in (ROOT / "leadlca").rglob("*.py") if package not in file.relative_to(ROOT).parts[:-1])
    return {file.relative_to(ROOT).as_posix(): file.read_text("utf-8") for file in files}


def test_only_one_package_imports_brightway():
    importing = re.compile(r"""(?:^\s*import |^\s*from |imported\(["']|import_module\(["'])(?:bw2|bw_)""", re.MULTILINE)
    assert [name for name, source in modules_outside("brightway").items() if importing.search(source)] == []


def test_nothing_outside_the_profiles_tests_a_standards_name():
    def compares_a_name(source):
        tests = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Compare | ast.MatchValue))
        return any(getattr(part, "value", None) in list(PROFILES) for test in tests for part in ast.walk(test))

    assert [name for name, source in modules_outside("standards").items() if compares_a_name(source)] == []
