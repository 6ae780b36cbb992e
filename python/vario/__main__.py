from vario.cli import main

main()
