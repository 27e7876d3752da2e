"""Every Python block in the README and the manual is a whole program that ends in a proven stop."""

import os
import re
import subprocess
import sys

import pytest
from support.monitor import CHECKOUT, LONG

BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
BLOCKS = {
    f"{page} block {number}": code
    for page in ("README.md", "docs/python.md")
    for number, code in enumerate(BLOCK.findall((CHECKOUT / page).read_text("utf-8")), 1)
}


@pytest.mark.parametrize("block", BLOCKS)
def test_the_block_runs(block, monitor, tmp_path):
    environment = {**os.environ, "PYTHONPATH": str(CHECKOUT / "src" / "python"), "TRAINWATCH_URL": monitor.url}
    command = [sys.executable, "-c", BLOCKS[block]]
    output = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True, timeout=2 * LONG)

    assert re.search(r"error ≤ \S+, proven, epoch \d+, stopped: tolerance", output)
