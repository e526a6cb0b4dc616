"""Trains the network that recognises damage and writing, and writes its weights into the package.

    pip install -e ".[training]"
    python training/detector.py FONTS

It needs `GSVT_TEST_DATA` with `kodak/` and `urban100/`, 7 GB of memory, and 35 minutes on one core.
The weights in the package were made with the fonts of these Debian packages: fonts-comic-neue,
fonts-dancingscript, fonts-dejavu-core, fonts-dkg-handwriting, fonts-kristi, fonts-liberation2,
fonts-lohit-deva and fonts-wqy-microhei.

No real damage is shown to it, and no picture on which `benchmarks/damage.py` judges it.
"""

import argparse
import os
from pathlib import Path

import numpy as np
import torch
from damaged_crops import example
from drawings import typefaces
from PIL import Image
from scipy import ndimage
from torch import nn
from torch.nn import functional

from gsvt_core.inpainting import network

CHANNELS = (16, 32, 32, 48)  # at each level
CROPS, STEPS, BATCH = 45_000, 15_000, 16
RATE, DECAY = 0.005, 0.08  # Ten times this rate diverges.
WRITING = 0.4  # the weight of finding writing, which is the easier task, beside finding damage
VISIBLE = 0.025  # A smaller change of a pixel does not count as damage.


class UNet(nn.ModuleDict):
    """The same as `network.u_net`."""

    def __init__(self):
        super().__init__({"odds": nn.Conv2d(CHANNELS[0], 3, 1)})
        for level, (before, count) in enumerate(zip((8, *CHANNELS), CHANNELS, strict=False)):
            self[f"down{level}"] = nn.Conv2d(before, count, 3, padding=1)
            self[f"again{level}"] = nn.Conv2d(count, count, 3, padding=1)
            if level:
                self[f"narrow{level - 1}"] = nn.Conv2d(count, before, 1)
                self[f"up{level - 1}"] = nn.Conv2d(before, before, 3, padding=1)
        nn.init.constant_(self["odds"].bias, -3)  # Damage is rare.

    def forward(self, features):
        levels = []
        for level in range(network.LEVELS):
            features = functional.max_pool2d(features, 2) if level else features
            features = self[f"down{level}"](features).relu_()
            levels.append(features := self[f"again{level}"](features).relu_())
        for level in reversed(range(network.LEVELS - 1)):
            coarse = functional.interpolate(self[f"narrow{level}"](features), scale_factor=2)
            features = self[f"up{level}"](levels[level] + coarse).relu_()
        return self["odds"](features)


class Muon(torch.optim.Optimizer):
    """Momentum whose singular values are all set to 1 (Jordan and others, 2024).

    PyTorch's own version does not take the kernels of convolutions.
    """

    def __init__(self, kernels, lr):
        super().__init__(kernels, {"lr": lr})

    @torch.no_grad()
    def step(self):
        (group,) = self.param_groups
        for kernel in group["params"]:
            momentum = self.state[kernel].setdefault("momentum", torch.zeros_like(kernel))
            ahead = kernel.grad.lerp(momentum.lerp_(kernel.grad, 0.08), 0.92)
            left, _, right = torch.linalg.svd(ahead.flatten(1), full_matrices=False)
            kernel -= group["lr"] * ((left @ right).reshape(kernel.shape) + DECAY * kernel)


def cost(odds, features, truth):
    """Cross-entropy, weighted by the harm of each mistake.

    Missing damage costs more the more it changed the pixel. A false mark costs more the more detail
    it would wipe out, and little right beside damage, whose fringe should go with it.
    """
    change, writing = truth[..., :1], truth[..., 1:]
    by_tone = np.concatenate([change, -change], axis=-1)
    is_beside = ndimage.maximum_filter(np.abs(change) > VISIBLE, 3, axes=(1, 2))
    false_mark = np.where(is_beside, 0.6, 0.5 + 0.6 * features[..., -1:] ** 2)
    weights = np.where(by_tone > VISIBLE, (14 * by_tone).clip(0.4, 7), false_mark)
    entropy = functional.binary_cross_entropy_with_logits
    damage = entropy(odds[:, :2], as_tensor(by_tone > VISIBLE), as_tensor(weights))
    return damage + WRITING * entropy(odds[:, 2:], as_tensor(writing))


def as_tensor(batch):
    return torch.from_numpy(batch.astype(np.float32, order="C")).permute(0, 3, 1, 2)


def trained(crops, truths, rng):
    model = UNet().to(memory_format=torch.channels_last)
    kernels = [part.weight for name, part in model.items() if name != "odds"]
    others = [model["odds"].weight, *(part.bias for part in model.values())]
    optimisers = Muon(kernels, RATE), torch.optim.Adam(others, RATE / 2)
    schedules = [torch.optim.lr_scheduler.LinearLR(each, 1, 0, STEPS) for each in optimisers]
    losses = []
    for step in range(1, STEPS + 1):
        chosen, turns, way = rng.integers(len(crops), size=BATCH), step % 4, step // 4 % 2 * 2 - 1
        colours, truth = (
            np.rot90(each[chosen, ::way], turns, (1, 2)).astype(np.float32, order="C")
            for each in (crops, truths)
        )
        features = network.first_features(colours / 255)
        with torch.autocast("cpu", torch.bfloat16):
            odds = model(as_tensor(features))
        model.zero_grad()
        (loss := cost(odds.float(), features, truth)).backward()
        for each in (*optimisers, *schedules):
            each.step()
        losses.append(loss.item())
        if step % 200 == 0:
            print(f"Step {step} of {STEPS}: cost {np.mean(losses[-200:]):.4f}", flush=True)
    return model


def write(model):
    arrays = {}
    for name, part in model.items():
        arrays[f"{name}_kernel"] = part.weight.detach().permute(2, 3, 1, 0).half().numpy()
        arrays[f"{name}_bias"] = part.bias.detach().half().numpy()
    np.savez_compressed(network.WEIGHTS, **arrays)


def assert_numpy_agrees(model, crop):
    features = network.first_features(crop / np.float32(255))
    expected = model(as_tensor(features[None]))[0].permute(1, 2, 0).detach()
    np.testing.assert_allclose(network.u_net(features), expected, rtol=0.02, atol=0.1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fonts", type=Path, help="a folder that holds TrueType or OpenType fonts")
    faces = typefaces(parser.parse_args().fonts)
    data, rng = Path(os.environ["GSVT_TEST_DATA"]), np.random.default_rng(0)
    urban = sorted(data.glob("urban100/*.png"))
    del urban[::4]  # kept out
    kodak = [Image.open(path).convert("RGB") for path in sorted(data.glob("kodak/*.png"))]
    pictures = 4 * kodak + [Image.open(path).convert("RGB") for path in urban]
    examples = (example(pictures, faces, rng) for _ in range(CROPS))
    crops, truths = map(np.stack, zip(*examples, strict=True))
    torch.manual_seed(0)
    write(model := trained(crops, truths, rng))
    assert_numpy_agrees(model, crops[0])


if __name__ == "__main__":
    main()
