"""From chapters to the published report."""

import sys

# JupyterLab installs this, and nbformat would then spend seconds on a grammar that it never uses.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
