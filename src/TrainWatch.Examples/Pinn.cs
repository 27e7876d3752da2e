using static TorchSharp.torch;

namespace TrainWatch.Examples;

/// <summary>The paper's network, two hidden layers of 32 tanh units, inside an example's hard constraint.</summary>
internal sealed class Pinn : nn.Module<Tensor, Tensor>
{
    private const int Width = 32;

    private readonly nn.Module<Tensor, Tensor> _layers;
    private readonly Example _example;

    public Pinn(Example example, ScalarType type)
        : base(nameof(Pinn))
    {
        _example = example;
        _layers = nn.Sequential(nn.Linear(1, Width, dtype: type), nn.Tanh(), nn.Linear(Width, Width, dtype: type), nn.Tanh(), nn.Linear(Width, 1, dtype: type));
        RegisterComponents();
    }

    public override Tensor forward(Tensor input) => _example.Constrain(input, _layers.call((2 * input) - 1));
}
