"""What every job needs: its arguments, limits and progress, threads, and child processes."""
