"""The counting methods. Each module's `plans(job)` yields the ways in which it can do the job.

The formulas for a plan's seconds and bytes are rough. They rank the methods and refuse a hopeless
job, and no count depends on them.
"""
