from cparena.experiments.cli import main

main()
