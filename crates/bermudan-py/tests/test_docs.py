"""The examples in the manual, and the stubs."""

import ast
import doctest
import inspect
import re
from pathlib import Path

import pytest

import bermudan


def test_the_manual(sample: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    docs = sample.parents[1]
    (tmp_path / "docs").symlink_to(docs)
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```pycon\n(.*?)```", (docs / "python.md").read_text(), re.DOTALL)
    test = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, "python.md", None, None)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert (failed, attempted > 10) == (0, True)


def test_the_docstring() -> None:
    assert doctest.testmod(bermudan) == (0, 3)


def test_the_stubs_have_the_compiled_methods_and_arguments() -> None:
    stubs = ast.parse(Path(bermudan.__file__).with_name("_core.pyi").read_text())
    stubbed = {
        (stub.name, method.name): [
            argument.arg for argument in method.args.args + method.args.kwonlyargs
        ]
        for stub in stubs.body
        if isinstance(stub, ast.ClassDef)
        for method in stub.body
        if method.name != "__new__"
    }
    assert stubbed == {
        (name, method): list(inspect.signature(getattr(compiled, method)).parameters)
        for name, compiled in inspect.getmembers(bermudan._core, inspect.isclass)
        for method in vars(compiled)
        if not method.startswith("_")
    }
