from stockbook.commands.comparing import *  # noqa: F403
