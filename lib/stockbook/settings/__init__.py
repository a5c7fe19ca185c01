"""assessment.yml: one module for each of its sections."""
