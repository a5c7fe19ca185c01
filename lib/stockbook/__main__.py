from stockbook.commands.cli import main

main(prog_name="stockbook")
