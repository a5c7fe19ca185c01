"""What each chapter computes: settings and files in, fitted models out."""
