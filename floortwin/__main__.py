"""Runs the command line as `python -m floortwin`."""

from floortwin.cli import main

if __name__ == "__main__":
    main()
