namespace TrainWatch;

/// <summary>
/// Approximates the solution for a whole range of one parameter ε by v0 + ε·v1 + ε²·v2 + …, with a network for each
/// component. The bound is on the sum, for every ε in the range.
/// </summary>
/// <param name="Parameter">The parameter, whose value must be a range such as <c>[-0.9, 0.9]</c>.</param>
/// <param name="Order">The highest power of the parameter.</param>
public sealed record PerturbationSeries(string Parameter, int Order);
