"""One tab's temporary files: a folder for each task, and the few files that its page may fetch."""

import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path
from tempfile import mkdtemp


class TabFiles:
    """A private `folder` under `root`. The files `offered` go by a secret each."""

    def __init__(self, root: Path) -> None:
        self.folder = Path(mkdtemp(dir=root))
        self.offered: dict[str, Path] = {}

    def new_folder(self) -> Path:
        return Path(mkdtemp(dir=self.folder))

    def offer(self, path: Path) -> str:
        """The file's secret, which stays the same while it is on offer."""
        known = (key for key, offered in self.offered.items() if offered == path)
        key = next(known, secrets.token_urlsafe(12))
        self.offered[key] = path
        return key

    def keep_only(self, needed: Iterable[Path]) -> None:
        """Withdraw all other files, and remove the folders that hold none of these."""
        kept = set(needed)
        self.offered = {key: path for key, path in self.offered.items() if path in kept}
        for folder in set(self.folder.glob("*/")) - {path.parent for path in kept}:
            shutil.rmtree(folder, ignore_errors=True)

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
