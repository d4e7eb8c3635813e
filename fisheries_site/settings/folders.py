"""Where things are, and the environment that every other setting comes from."""

from pathlib import Path

import environ

env = environ.Env()

PACKAGE_DIR = Path(__file__).resolve().parents[1]
# A wheel carries templates and static files inside the package; a checkout has them beside it.
IN_CHECKOUT = not (PACKAGE_DIR / "templates").is_dir()
ASSET_DIR = PACKAGE_DIR.parent if IN_CHECKOUT else PACKAGE_DIR
_default_data_dir = ASSET_DIR / ".data" if IN_CHECKOUT else "~/.local/share/fisheries"
DATA_DIR = Path(env.str("FISHERIES_DATA_DIR", "") or _default_data_dir).expanduser().resolve()
