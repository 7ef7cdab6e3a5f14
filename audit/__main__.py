"""`python -m audit` is `sdc-audit`, for when pip's scripts folder is not on the PATH."""

from audit.cli import main

if __name__ == "__main__":
    main()
