"""Kernels call each other by name, so that each is turned into machine code once.

Left to itself, numba copies a callee into its caller and compiles it again there, at every level of nesting. That took
a quarter of the time. Here only callees short enough to be inlined are copied. The others' machine code is stored with
each caller's, so that a file in the cache is complete in itself.
"""

import secrets
from itertools import islice
from typing import Any

from numba.core import bytecode, codegen, compiler

type MachineCode = dict[str, Any]  # serialised libraries by the name of their function, callees first

_INLINED = 150  # instructions
_LOADED: dict[str, Any] = {}  # machine code lives as long as its library

# Numba numbers its functions from 1 in every process, so two that fill the cache at once would give one name to
# different code. PyTensor draws the numbers at random too, for the same reason.
_IDENTITY: Any = bytecode.FunctionIdentity
_IDENTITY._unique_ids = iter(lambda: secrets.randbits(64), None)


class Pipeline(compiler.Compiler):
    def compile_extra(self, func: Any) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)


class _Library(codegen.JITCodeLibrary):
    def finalize(self) -> None:
        self.needs: MachineCode = {}
        for callee in self._linking_libraries:
            self.needs |= getattr(callee, "needs", {})
        self._linking_libraries = [c for c in self._linking_libraries if not getattr(c, "called_by_name", False)]
        super().finalize()

    def _optimize_functions(self, ll_module: Any) -> None:
        """Left to the two passes over the whole module that follow."""
        ll_module.data_layout = self._codegen._data_layout

    def _verify_declare_only_symbols(self) -> None:
        """Callees are only declared."""


def is_long(library: Any, name: str) -> bool:
    blocks = library._get_module_for_linking().get_function(name).blocks
    return any(True for _ in islice((each for block in blocks for each in block.instructions), _INLINED, None))


def offer(library: Any, name: str, own: Any, needs: MachineCode, called_by_name: bool) -> None:
    """Tell callers what they need of `library`, which is loaded, and which serialises as `own`."""
    library.called_by_name = called_by_name
    library.needs = needs | {name: own} if called_by_name else needs
    _LOADED.setdefault(name, library)


def load(needs: MachineCode, target: Any) -> None:
    for name, code in needs.items():
        if name not in _LOADED:
            _LOADED[name] = target.unserialize_library(code)
