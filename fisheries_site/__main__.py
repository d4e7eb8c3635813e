from fisheries_site.cli import main

main()
