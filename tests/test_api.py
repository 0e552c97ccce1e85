import ast
import inspect
import pkgutil
import subprocess
import sys

import pytest

import mien


@pytest.mark.parametrize("name", mien.__all__)
def test_each_public_name_is_there_and_documented(name):
    assert getattr(mien, name).__name__ == name
    # In the source, as a dataclass makes up a docstring and a subclass inherits one.
    (definition,) = ast.parse(inspect.getsource(getattr(mien, name))).body
    assert ast.get_docstring(definition)


def test_no_subpackage_can_shadow_a_public_name():
    assert not {module.name for module in pkgutil.iter_modules(mien.__path__)} & set(mien.__all__)


def test_unknown_names_are_attribute_errors():
    assert not hasattr(mien, "fit_head")


def test_import_loads_nothing_heavy():
    code = "import sys, mien; print(sorted({'numpy', 'typer', 'rich'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
