"""Every way in: the command line, the web API and the page."""

from scoregraph import moved

moved.install()
