"""The last step from a master notebook to the copy that students get."""

import re
from typing import Any

_TOP_LEVEL_STUB = re.compile(r"^# YOUR CODE HERE\nraise NotImplementedError\(\)$\n?", re.MULTILINE)


def student_copy(notebook: Any, resources: Any) -> tuple[Any, Any]:
    """Finish a notebook whose solutions nbgrader has cleared. It is a preprocessor for `generate_assignment`.

    It drops the cells tagged ``worked``. It also drops nbgrader's stub wherever that stands outside a
    function, since it would stop Run All there.
    """
    notebook.cells = [cell for cell in notebook.cells if "worked" not in cell.metadata.get("tags", ())]
    for cell in notebook.cells:
        if cell.metadata.get("nbgrader", {}).get("solution"):
            cell.source = _TOP_LEVEL_STUB.sub("", cell.source).rstrip()
    return notebook, resources
