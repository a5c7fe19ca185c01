"""What each method concludes of a stock. The summary and the advice sheets read nothing else."""
