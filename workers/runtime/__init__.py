"""What every job runs on: the broker, leases, the schedule and a process's connections."""
