"""One self-contained HTML page, for someone who decides on money."""

import rulworth.present.any_backend  # noqa: F401
