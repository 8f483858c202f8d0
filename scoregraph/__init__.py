"""The music itself: scores, analyses, pitch and chord theory, note relations and writers."""

import warnings

from scoregraph import moved

__version__ = "0.1.0"

moved.install()

# PyTorch Geometric sets this off when it is imported, and a user can do nothing about it.
warnings.filterwarnings("ignore", "`torch.jit.script` is deprecated", FutureWarning)
