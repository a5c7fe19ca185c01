"""From chapters to the published report."""
