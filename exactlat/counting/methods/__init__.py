"""The counting methods. Each module's `plans(job)` yields the ways in which it can do the job."""
