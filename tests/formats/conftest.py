import pytest


@pytest.fixture
def saved(tmp_path):
    """A function that saves text or bytes, and returns the path."""

    def save(content, name="input"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
