using TorchSharp;
using static TorchSharp.torch;

namespace TrainWatch.Examples;

/// <summary>Someone who knows the true solution, and evaluates the weights in float64.</summary>
internal sealed class Oracle(Example example) : IDisposable
{
    private const int Points = 4_001;

    private readonly Pinn _twin = new(example, ScalarType.Float64);

    public double TrueError(nn.Module model)
    {
        using DisposeScope scope = NewDisposeScope();
        using IDisposable untracked = no_grad();
        foreach ((Tensor copy, Tensor weight) in _twin.parameters().Zip(model.parameters()))
            copy.copy_(weight);
        Tensor t = linspace(0, 1, Points, ScalarType.Float64).unsqueeze(1);
        return (_twin.call(t) - example.Solution(t)).abs().max().item<double>();
    }

    public void Dispose() => _twin.Dispose();
}
