from stockbook.sampling.statespace import *  # noqa: F403
