"""Where the bundled rule sets and their examples lie."""

from pathlib import Path

DEFAULT = "handbook"
ALL = "all"
_WITHIN_RECORDS = (DEFAULT, "nkp-core", "marc21")

_HERE = Path(__file__).resolve().parent
_CHECKOUT = _HERE.parent.parent
# A wheel carries rules.dl and fixtures/ in this folder; a checkout has them at its top.
_INSTALLED = (_HERE / "handbook.dl").is_file()


def bundled() -> dict[str, Path]:
    """The sets by name, and the libraries that they share as `lib/name`."""
    paths = {
        path.relative_to(_HERE).with_suffix("").as_posix(): path for path in sorted(_HERE.glob("**/*.dl"))
    }
    return {DEFAULT: _CHECKOUT / "rules.dl", **paths}


def set_names() -> list[str]:
    return [name for name in bundled() if "/" not in name]


def named(names: str) -> list[str]:
    """The sets or files in a list with commas, in which `all` stands for the sets that check one record."""
    parts = [name.strip() for name in names.split(",") if name.strip()] if "," in names else []
    return [each for name in parts or [names] for each in (_WITHIN_RECORDS if name == ALL else [name])]


def examples_folder() -> Path:
    """Holds one folder of example files for each set."""
    return (_HERE if _INSTALLED else _CHECKOUT) / "fixtures"
