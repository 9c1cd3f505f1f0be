import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's files, which are never committed."""
    folder = Path(os.environ.get("KNOWDAG_SHARED", ROOT.parent / "shared"))
    if not (folder / "networks").is_dir():
        pytest.skip(f"no third-party files at {folder}; set KNOWDAG_SHARED")
    return folder
