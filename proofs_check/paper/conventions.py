"""What a reader of the audit must know first: how we read the paper, and how we grade a fault."""

TITLE = "Fu, Gu and Zhao, Approximate Set Union via Approximate Randomization"

READINGS = (
    "The paper's log is read as base 2. An id that ends in .base-e takes the other reading, "
    "and its parameters end in _ln.",
    "The paper gives no formula for v, the number of thickness classes. "
    "We read it as floor(ln(z_max/z_min)/ln(1 + delta)) + 1.",
    "The samples R and the indices H of Algorithm 1 are multisets, and counts are rounded up.",
    "A step of a proof is audited granting the steps that it cites. "
    "A bound on a probability grants Theorems 6 and 7.",
    "Algorithm 5 is not defined as printed. To run it we grow maximal intervals outward from the "
    "centre, and choose one in proportion to its length times P.",
    "The catalogue, its notes and its severities are model-written. "
    "The verdicts are computed on each run.",
)

SEVERITIES = {
    "false result": "a lemma, theorem or algorithm does not do what it states",
    "gap": "a step fails, and its proof needs another argument or another constant",
    "slip": "a misprint or a missed edge case, mended on the spot",
    "reading": "false on one reading only, or outside what the authors plainly meant",
}
