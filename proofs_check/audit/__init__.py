"""Claims files and reports: read them, run their claims, and verify the stored verdicts."""
