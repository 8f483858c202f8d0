"""What jobs, routes and commands all call on: corrections, models, data sets and backups."""
