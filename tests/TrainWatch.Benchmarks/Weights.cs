using TrainWatch.Torch;
using static TorchSharp.torch;

namespace TrainWatch.Benchmarks;

internal static class Weights
{
    public static NetworkModel Export(Problem problem, nn.Module<Tensor, Tensor> module) =>
        new ExportableTorchModel(new(problem, module, null), module).Export();
}
