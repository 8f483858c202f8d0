"""torch is made to list a GPU, and the kernel's outcome is simulated."""

import pytest
import torch

from learners import devices
from learners.devices import choose_device
from scoregraph.errors import InputError


@pytest.fixture(autouse=True)
def listed_gpu(monkeypatch):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    devices._automatic_device.cache_clear()
    yield
    devices._automatic_device.cache_clear()


@pytest.fixture
def old_gpu(monkeypatch):
    def fail(*_, **__):
        raise RuntimeError("CUDA error: no kernel image is available\nCompile with ...")

    monkeypatch.setattr(torch, "ones", fail)


def test_auto_takes_a_gpu_that_computes(monkeypatch):
    monkeypatch.setattr(torch, "ones", lambda *shape, device: torch.zeros(shape))
    assert choose_device("auto").type == "cuda"


def test_auto_falls_back_from_a_gpu_that_fails_and_says_why_once(old_gpu, caplog):
    assert [choose_device("auto").type for _ in range(2)] == ["cpu", "cpu"]
    (warning,) = caplog.messages
    assert "fails on CUDA: CUDA error: no kernel image is available. Install" in warning


@pytest.mark.parametrize("name", ["cuda", "cuda:1"])
def test_a_gpu_that_is_asked_for_and_fails_is_an_error(old_gpu, name):
    with pytest.raises(InputError, match="no kernel image"):
        choose_device(name)
