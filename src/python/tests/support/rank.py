"""One of two ranks that train together. It prints what it saw, as JSON."""

import json
import sys
from unittest import mock

import torch
from torch import distributed

import trainwatch

from . import pinns
from .monitor import LONG


def main(rank, rendezvous, url):
    distributed.init_process_group("gloo", f"file://{rendezvous}", world_size=2, rank=rank)
    torch.manual_seed(rank)
    seen = {}

    try:
        cornered = pinns.harmonic_model(torch.nn.ReLU)
        trainwatch.watch(pinns.HARMONIC, cornered, url=url, process_group=distributed.group.WORLD)
    except trainwatch.ProblemError as refusal:
        seen["refusal"] = str(refusal)

    # A buffer makes every call through the wrapper wait for the other rank.
    module = pinns.harmonic_model()
    module.register_buffer("scale", torch.ones(()))
    model = torch.nn.parallel.DistributedDataParallel(module)
    with trainwatch.watch(pinns.HARMONIC, model, url=url, patience=LONG) as run:
        pinns.Trainer(model, lambda model, t: model(t) - t.sin()).train(run, epochs=3)
        seen["best"] = run.restore_best() and [run.best.bound, pinns.harmonic_error(module)]

    # The ranks hardly meet, yet they stay in step.
    with trainwatch.watch(pinns.HARMONIC, model, url=url, patience=LONG, time_budget=1e-9) as run:
        with mock.patch.object(distributed, "broadcast", wraps=distributed.broadcast) as broadcast:
            while run.epoch < 100 and run.proceed():
                pass
        seen["meetings"] = broadcast.call_count

    # The last weights are judged for all, even amid calls that the budget skips.
    with trainwatch.watch(pinns.HARMONIC, model, url=url, patience=LONG, time_budget=1e-9) as run:
        while run.epoch < 6 and run.proceed():
            pass
        seen["finish"] = [run.finish(), run.latest.epoch]

    # With no patience, the stop names weights that both ranks have left behind.
    with trainwatch.watch(pinns.HARMONIC, model, url=url, patience=0) as run:
        pinns.Trainer(model).train(run, epochs=100_000, steps=1)
    seen.update(id=run.id, epoch=run.epoch, result=str(run.result), bound=run.result.bound)
    print(json.dumps({**seen, "certificate": run.certificate_json, "error": pinns.harmonic_error(module)}))


if __name__ == "__main__":
    main(int(sys.argv[1]), *sys.argv[2:])
