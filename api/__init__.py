"""Every way in: the command line, the web API and the page."""
