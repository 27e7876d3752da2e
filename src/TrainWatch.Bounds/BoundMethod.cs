namespace TrainWatch;

/// <summary>How a residual becomes an error bound.</summary>
public enum BoundMethod
{
    /// <summary>Keeps the residual's sign, and so comes close to the true error. The default.</summary>
    Sharp,

    /// <summary>Integrates the residual's absolute value.</summary>
    Tight,

    /// <summary>Scales the residual's maximum. It applies only to equations that do not grow.</summary>
    Loose,
}
