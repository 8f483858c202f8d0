"""`python -m api` is the `scoregraph` command."""

from api.cli import main

main()
