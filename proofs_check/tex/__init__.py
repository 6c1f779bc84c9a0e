"""LaTeX source as tokens: files, macros, and the layout of a formula. It knows no mathematics."""
