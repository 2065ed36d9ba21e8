"""`python -m spillsim`."""

from spillsim.cli import main

if __name__ == "__main__":
    main()
