import contextlib

import pytest


@pytest.fixture(scope="session")
def local_client():
    """Starts a cluster on this machine, and gives a client that is not Dask's default."""
    distributed = pytest.importorskip("distributed")
    local = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}

    @contextlib.contextmanager
    def start(**options):
        with (
            distributed.LocalCluster(threads_per_worker=1, **local, **options) as cluster,
            distributed.Client(cluster, set_as_default=False) as client,
        ):
            yield client

    return start
