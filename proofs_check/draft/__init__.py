"""From a paper's LaTeX source to a claims file that its reader then completes."""
