"""The secret key, generated on first use."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path


def secret_key(data_dir: Path) -> str:
    """The key in `data_dir`, which only its owner can read. Processes that start together agree on it."""
    path = data_dir / "secret_key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=data_dir) as candidate, suppress(FileExistsError):
            candidate.write(secrets.token_urlsafe(50))
            candidate.flush()
            os.link(candidate.name, path)
    return path.read_text().strip()
