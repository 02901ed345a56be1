"""`bondpremia export-dynare`: a model with its priors and data as one .mod file."""

import re
import sys
import warnings
from pathlib import Path
from typing import Annotated

import typer

from bondpremia.errors import BondpremiaWarning, InputError
from bondpremia_pipeline.cli.model_options import MODELS, PricingOption, TaxOption
from bondpremia_pipeline.cli.options import JsonOption, SetOption, assignments, print_json
from bondpremia_pipeline.models import DEFAULT_MODEL

_FILE_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,38}\.mod")  # what Dynare accepts


def export_dynare(
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The .mod file, a folder for it, or - for standard output."),
    ] = None,
    model: Annotated[
        str | None, typer.Option(metavar=MODELS, help=f"Default: that of the run, or {DEFAULT_MODEL}.")
    ] = None,
    pricing: PricingOption = None,
    tax_observable: TaxOption = None,
    data: Annotated[
        Path | None, typer.Option(help="Observables in percent. Default: those of the run, or the embedded data.")
    ] = None,
    folder: Annotated[
        Path | None, typer.Option("--dir", help="A run whose model, priors and data to take. Default: any run here.")
    ] = None,
    order: Annotated[int, typer.Option(help="The order of the solution: 1, 2 or 3.")] = 2,
    maturity: Annotated[int, typer.Option(help="Add zero-coupon bonds of up to so many quarters.")] = 0,
    pairs: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write a model with its priors and data as a Dynare file, named after the model or own_model.mod."""
    from bondpremia.dynare.export import dynare_file
    from bondpremia.dynare.reserved import RESERVED
    from bondpremia_pipeline.cli.export_source import doubts, source_of
    from bondpremia_pipeline.store.files import atomic

    to_screen = output == Path("-")
    if to_screen and as_json:
        raise InputError("--json and --output - both want standard output. Name a file, or leave --json out.")
    source = source_of(folder, model, {"pricing": pricing, "tax_observable": tax_observable}, data, assignments(pairs))
    path = output or Path()
    path = path / f"{source.name}.mod" if path.is_dir() or not path.suffix else path
    if not to_screen and (not _FILE_NAME.fullmatch(path.name) or path.stem in RESERVED):
        raise InputError(
            f"Dynare cannot run a file called '{path.name}'. Use up to 39 letters, digits and underscores, a letter "
            "first, that are not a keyword, and then .mod, such as my_model.mod."
        )
    exported = dynare_file(source.model, source.observables, source.values, order=order, longest=maturity)
    for doubt in doubts(source):
        warnings.warn(doubt, BondpremiaWarning, stacklevel=1)
    if to_screen:
        sys.stdout.write(exported.text)
        return
    with atomic(path) as partial:
        partial.write_text(exported.text, encoding="ascii")
    if as_json:
        names: dict[str, dict[str, str]] = {}
        for (kind, name), new in exported.names.items():
            names.setdefault(kind, {})[name] = new
        print_json({"file": str(path), "data": source.origin, "names": names})
    else:
        print(f"Wrote {path}, with {source.origin}. In Octave or MATLAB, in its folder: dynare {path.stem}")
