"""The models that come with the package. Each is a claim file, and is known by that file's stem."""

from __future__ import annotations

from pathlib import Path

_HERE = Path(__file__).parent


def catalogue() -> dict[str, Path]:
    # A wheel is built with the papers' files here. In a checkout they are where they are maintained.
    papers = _HERE / "papers" if (_HERE / "papers").is_dir() else _HERE.parents[2] / "derivations"
    return dict(sorted((path.stem, path) for folder in (_HERE, papers) for path in folder.glob("*.toml")))


def locate(path: Path) -> Path:
    """The catalogue's file, if `path` is a bare name in it and not a file of the user's."""
    listed = catalogue().get(str(path))
    return listed if listed is not None and not path.is_file() else path
