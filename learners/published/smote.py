"""SMOTE in a network's latent space: new examples between those of a rare class."""

import torch
from torch import Tensor

_NEIGHBOURS = 3


def oversample(x: Tensor, labels: Tensor, majority: int) -> tuple[Tensor, Tensor]:
    """Add rows until the rare classes, in equal shares, are as many as the majority.

    Each new row lies between an example and one of its nearest neighbours of the same class.
    """
    rare = [label for label in labels.unique().tolist() if label != majority]
    rows, classes = [x], [labels]
    for label in rare:
        members = x[labels == label]
        wanted = int((labels == majority).sum()) // len(rare) - len(members)
        if wanted <= 0:
            continue
        count = min(_NEIGHBOURS + 1, len(members))
        nearest = torch.cdist(members.detach(), members.detach()).topk(count, largest=False).indices
        anchor = torch.randint(len(members), (wanted,), device=x.device)
        other = nearest[anchor, torch.randint(min(1, count - 1), count, (wanted,), device=x.device)]
        share = torch.rand(wanted, 1, device=x.device)
        rows.append(members[anchor].lerp(members[other], share))
        classes.append(labels.new_full((wanted,), label))
    return torch.cat(rows), torch.cat(classes)
