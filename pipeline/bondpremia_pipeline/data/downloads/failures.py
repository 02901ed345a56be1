"""Why a download failed or was not tried. Apart from the code that downloads, which is slow to import."""

import os

from bondpremia.errors import InputError


class DownloadError(InputError):
    """`cause` and `cure` are sentences, kept apart so that several failures can be told as one."""

    def __init__(self, cause: str, cure: str = "", status: int | None = None) -> None:
        super().__init__(f"{cause} {cure}".strip())
        self.cause, self.cure, self.status = cause, cure, status


def is_offline() -> bool:
    return os.environ.get("BONDPREMIA_OFFLINE", "0").lower() not in ("", "0", "false", "no")
