"""Run getting-started.ipynb, and store its output in it.

The stored output has no progress lines, times or paths, so it changes only when a result does.
"""

import os
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).with_name("getting-started.ipynb")
EXAMPLES = NOTEBOOK.parents[1] / "examples"
CELL_SECONDS = 600  # enough to compile the kernels on a busy machine


def execute(notebook: nbformat.NotebookNode) -> None:
    """With this Python, in a temporary folder, and over Unix sockets so that no port is opened."""
    with TemporaryDirectory() as folder:
        shutil.copytree(EXAMPLES, Path(folder, "examples"))
        manager = AsyncKernelManager(
            transport="ipc",
            ip=f"{folder}/kernel",
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
        )
        inline = "module://matplotlib_inline.backend_inline"
        variables = {"IPYTHONDIR": folder, "TMPDIR": folder, "MPLBACKEND": inline}
        client = NotebookClient(notebook, manager, timeout=CELL_SECONDS, record_timing=False)
        client.execute(cwd=folder, env=os.environ | variables, cleanup_kc=True)


def tidy(notebook: nbformat.NotebookNode) -> list[str]:
    """Take out standard error and the version of Python. Returns the messages that were there."""
    messages = []
    for cell in notebook.cells:
        if cell.cell_type != "code":
            continue
        outputs, cell.outputs = cell.outputs, []
        for output in outputs:
            stream = output.get("name")
            if stream == "stderr":  # a progress line is overwritten, so it never ends in a newline
                messages += [line.rpartition("\r")[2] for line in output.text.split("\n")[:-1]]
            elif stream and cell.outputs and cell.outputs[-1].get("name") == stream:
                cell.outputs[-1].text += output.text
            else:
                cell.outputs.append(output)
    notebook.metadata.language_info = {"name": "python"}
    return messages


if __name__ == "__main__":
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    execute(notebook)
    print(*tidy(notebook), sep="\n", file=sys.stderr)
    nbformat.write(notebook, NOTEBOOK)
