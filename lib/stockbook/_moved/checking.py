from stockbook.commands.checking import *  # noqa: F403
