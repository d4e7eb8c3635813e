#!/usr/bin/env python
from fisheries_site.cli import main

if __name__ == "__main__":
    main()
