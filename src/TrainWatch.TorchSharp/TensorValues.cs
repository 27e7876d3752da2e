using static TorchSharp.torch;

namespace TrainWatch.Torch;

internal static class TensorValues
{
    /// <summary>A tensor's values, from any device. Widening a float changes nothing.</summary>
    public static double[] ToDoubles(this Tensor tensor) =>
        tensor.detach().to(ScalarType.Float64, CPU).contiguous().data<double>().ToArray();
}
