"""The bond ladder, for the commands that take a model."""

from bondpremia.models.ladder import LENGTH, PARAMETERS, ladder_model
from bondpremia_pipeline.models.declaration import Declaration

DECLARATION = Declaration(ladder_model, name="ladder", label="bond ladder", sizes=(LENGTH,), parameters=PARAMETERS)
