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
