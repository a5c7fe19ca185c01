from stockbook.commands.cli import *  # noqa: F403
