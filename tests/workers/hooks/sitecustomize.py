"""On the path of the workers that the tests start as new programs."""

import sys

if "worker" in sys.orig_argv or "spawn_main" in str(sys.orig_argv):
    from tests.workers.faults import install_faults

    install_faults()
