namespace TrainWatch;

/// <summary>The function that a layer applies to each of its outputs.</summary>
public enum Activation
{
    /// <summary>x.</summary>
    Identity,

    /// <summary>tanh x.</summary>
    Tanh,

    /// <summary>sin x.</summary>
    Sin,

    /// <summary>1/(1 + e⁻ˣ).</summary>
    Sigmoid,

    /// <summary>x/(1 + e⁻ˣ).</summary>
    Silu,

    /// <summary>ln(1 + eˣ).</summary>
    Softplus,
}

/// <summary>activation(weight·x + bias).</summary>
/// <param name="weight">One row per output, as in PyTorch.</param>
/// <param name="bias">One value per output.</param>
/// <param name="activation">The activation.</param>
public sealed class DenseLayer(IReadOnlyList<double[]> weight, IReadOnlyList<double> bias, Activation activation)
{
    /// <summary>One row per output.</summary>
    public IReadOnlyList<double[]> Weight => weight;

    /// <summary>One value per output.</summary>
    public IReadOnlyList<double> Bias => bias;

    /// <summary>The activation.</summary>
    public Activation Activation => activation;

    /// <summary>A layer that scales and shifts each value by itself.</summary>
    internal static DenseLayer Diagonal(double[] scales, double[] shifts, Activation activation) =>
        new([.. scales.Select((scale, row) => scales.Select((_, column) => row == column ? scale : 0).ToArray())], shifts, activation);
}

/// <summary>An approximation in full, as a proof needs it: dense networks between formulas.</summary>
public sealed class NetworkModel
{
    /// <summary>The networks' inputs, such as <c>2*t - 1</c>. By default they are the variables.</summary>
    public IReadOnlyList<string>? Inputs { get; init; }

    /// <summary>Each network's layers. Each gets all the inputs, and their outputs, in order, are <c>net1</c>, <c>net2</c>, ….</summary>
    public required IReadOnlyList<IReadOnlyList<DenseLayer>> Networks { get; init; }

    /// <summary>A formula for each unknown, such as <c>["v"] = "1 + t*net1"</c>. By default the outputs are the unknowns.</summary>
    public IReadOnlyDictionary<string, string>? Outputs { get; init; }
}
