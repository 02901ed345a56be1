"""Which model a run or a command is about: a built-in one, or a user's file."""

BUILT_IN = ("fiscal", "epstein_zin", "ladder")  # each is declared by the module of its name in this folder
DEFAULT_MODEL = BUILT_IN[0]


def is_file(model: str) -> bool:
    return model not in BUILT_IN


def is_dynare(model: str) -> bool:
    return model.lower().endswith((".mod", ".dyn"))


def declaring_module(model: str) -> str:
    return f"{__name__}.{'dynare_file' if is_dynare(model) else 'python_file' if is_file(model) else model}"
