"""One module per kind of job: how it is submitted, and how it runs."""
