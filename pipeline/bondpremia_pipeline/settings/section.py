"""What every section of params.yaml has in common."""

from collections.abc import Collection
from typing import Annotated, Any, ClassVar, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationInfo, field_validator


def _not_a_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("true and false are not values of this setting")
    return value


Number = Annotated[float, BeforeValidator(_not_a_truth_value)]  # for values in a mapping; fields are checked below


class Section(BaseModel):
    """Strictly named, immutable settings. A key that is null or absent takes its profile's value, then its default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    KEY: ClassVar[str]  # under which an analysis's section stands in params.yaml
    # Profile name -> the keys in which that profile departs from the defaults.
    PROFILES: ClassVar[dict[str, dict[str, Any]]] = {}

    def only(self, keys: Collection[str]) -> Self:
        """A copy in which reading any setting but the dotted `keys` is an AttributeError."""
        narrowed = self.model_copy()
        for name, value in self:
            if name not in keys:
                del vars(narrowed)[name]
                if inner := [key.partition(".")[2] for key in keys if key.startswith(f"{name}.")]:
                    vars(narrowed)[name] = value.only(inner)
        return narrowed

    @field_validator("*", mode="before")
    @classmethod
    def _true_is_not_one(cls, value: object, info: ValidationInfo) -> object:
        is_switch = cls.model_fields[str(info.field_name)].annotation in (bool, bool | None)
        return value if is_switch else _not_a_truth_value(value)
