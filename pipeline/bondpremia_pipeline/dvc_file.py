"""Write dvc.yaml from the stages: `python -m bondpremia_pipeline.dvc_file`, in the checkout."""

from pathlib import Path

from bondpremia_pipeline.engine.dvc import dvc_yaml

if __name__ == "__main__":
    Path("dvc.yaml").write_text(dvc_yaml(Path.cwd().resolve()), encoding="utf-8")
