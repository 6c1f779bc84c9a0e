import subprocess
import sys
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "examples" / "count_table.py"


def test_the_table_has_every_radius_and_the_published_counts(tmp_path):
    subprocess.run([sys.executable, EXAMPLE, "2", "55"], cwd=tmp_path, check=True)
    b_file = (tmp_path / "b-file.txt").read_text().splitlines()
    assert b_file[:5] == ["0 1", "1 5", "2 9", "3 9", "4 13"]  # OEIS A057655
    assert b_file[55:] == ["55 177"]
    table = (tmp_path / "counts.csv").read_text().splitlines()
    assert [table[0], table[4], table[26]] == ["radius_sq,on_sphere,in_ball", "3,0,9", "25,12,81"]
