from logicmarc.cli.main import main

main()
