using static TorchSharp.torch;

namespace TrainWatch;

/// <summary>The activation sin(frequency·x), for which TorchSharp has no module.</summary>
/// <param name="frequency">The factor inside the sine.</param>
public sealed class Sine(double frequency = 1) : nn.Module<Tensor, Tensor>(nameof(Sine))
{
    internal double Frequency => frequency;

    /// <summary>Applies the activation to each value.</summary>
    public override Tensor forward(Tensor input)
    {
        ArgumentNullException.ThrowIfNull(input);
        using Tensor scaled = input * frequency;
        return scaled.sin();
    }
}
