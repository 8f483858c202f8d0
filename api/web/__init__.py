"""The FastAPI routes and the page."""
