import pytest

import harness


@pytest.fixture
def tutti(tmp_path):
    return harness.Program(tmp_path)


@pytest.fixture
def serve(tmp_path):
    """Starts servers, which share one state folder. Each that is left running must end well."""
    servers = []

    def start(*options, **more):
        servers.append(harness.Server(tmp_path / "server", *options, **more))
        return servers[-1]

    yield start
    running = [server for server in servers if not server.ended]
    try:
        for server in running:
            server.stop()
    finally:
        for server in running:
            server.kill()
