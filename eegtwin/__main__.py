from eegtwin.cli import main

main()
