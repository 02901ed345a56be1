"""All settings of a run: the shared ones, and each analysis's section."""

from typing import Any

from pydantic import create_model

from bondpremia_pipeline.engine.analysis import declared
from bondpremia_pipeline.settings.shared import SharedSettings

_SECTIONS: dict[str, Any] = {section.KEY: (section, section()) for section in declared("sections")}
Settings = create_model("Settings", __base__=SharedSettings, __module__=__name__, **_SECTIONS)
