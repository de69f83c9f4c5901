from prevdb._cli import main

main()
