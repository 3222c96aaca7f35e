import socket
import subprocess
import sys

import pytest

from semicomp_core.cli.main import main
from semicomp_core.runtime.files import resource_root


def test_a_port_in_use_is_refused(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["app", "--port", str(taken.getsockname()[1])]) == 2
    assert "is in use" in capsys.readouterr().err


@pytest.mark.parametrize("port", ["0", "70000"])
def test_a_port_that_cannot_exist_is_refused(capsys, port):
    assert main(["app", "--port", port]) == 2
    assert "from 1 to 65535" in capsys.readouterr().err


def test_the_figures_the_queue_and_the_command_need_no_streamlit():
    code = (
        "import sys, semicomp_core.figures, semicomp_core.workspace.tabs, semicomp_core.cli.app\n"
        "sys.exit('streamlit' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_no_script_can_be_reached_without_the_app():
    # Streamlit would serve any pages/*.py by a direct link, before app.py has run.
    assert not list((resource_root() / "pages").glob("*.py"))
