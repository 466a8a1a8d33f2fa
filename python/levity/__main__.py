from levity._cli import main

main()
