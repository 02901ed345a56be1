"""What every section of params.yaml has in common."""

from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """Strictly named, immutable settings. A key that is null or absent takes its profile's value, then its default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    # Profile name -> the keys in which that profile departs from the defaults.
    PROFILES: ClassVar[dict[str, dict[str, Any]]] = {}
