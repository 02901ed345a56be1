"""Write dvc.yaml from the table of stages: `python -m bondpremia_pipeline.dvc_file`, in the checkout."""

from pathlib import Path
from typing import Any

import yaml

from bondpremia_pipeline.engine.plan import STAGES, Stage

HEADER = "# Generated from plan.py and the stages' imports by `python -m bondpremia_pipeline.dvc_file`.\n"


def dvc_yaml(checkout: Path) -> str:
    stages = {name: _entry(stage, checkout) for name, stage in STAGES.items()}
    return HEADER + yaml.safe_dump({"stages": stages}, sort_keys=False, default_flow_style=None, width=116)


def _entry(stage: Stage, checkout: Path) -> dict[str, Any]:
    has_profiles = any(section.PROFILES for section in stage.sections) and "profile" not in stage.settings
    # Without `persist`, DVC would delete the earlier results before the stage has made new ones.
    outputs = [{path: {"persist": True}} for path in stage.outputs]
    metrics = [output for output in outputs if "reports/metrics.json" in output]
    entry = {
        "cmd": f"bondpremia stage {stage.name}",
        "always_changed": stage.always,
        "params": [*stage.settings, *(["profile"] if has_profiles else [])],
        "deps": [*stage.inputs, *sorted(path.relative_to(checkout).as_posix() for path in stage.sources())],
        "outs": [output for output in outputs if output not in metrics],
        "metrics": metrics,
    }
    return {key: value for key, value in entry.items() if value}


if __name__ == "__main__":
    Path("dvc.yaml").write_text(dvc_yaml(Path.cwd().resolve()), encoding="utf-8")
