from stockbook.cli import main

main(prog_name="stockbook")
