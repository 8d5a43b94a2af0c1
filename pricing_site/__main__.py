from pricing_site.cli import main

main()
