"""A user's model, from a Dynare file."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bondpremia_pipeline.models.declaration import Declaration

if TYPE_CHECKING:
    from bondpremia.dynare.study import Study


def declared(path: Path) -> Declaration:
    studies: dict[tuple[Any, ...], Study] = {}

    def study(bonds: Mapping[str, str | None] | None = None) -> "Study":
        from bondpremia.dynare.study import read_study  # SymPy and the grammar are slow to import

        given = {name: value for name, value in (bonds or {}).items() if value is not None}
        if (key := tuple(given.items())) not in studies:
            studies[key] = read_study(path, **given)
        return studies[key]

    return Declaration(lambda bonds=None: study(bonds).model, options=("bonds",), study=study)
