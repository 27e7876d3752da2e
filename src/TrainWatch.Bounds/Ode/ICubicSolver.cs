using TrainWatch.Bounds.Arithmetic;

namespace TrainWatch.Bounds.Ode;

/// <summary>A far quicker and smaller solver than an <see cref="ILineSolver"/>, for the cubic envelopes that samples give.</summary>
internal interface ICubicSolver
{
    /// <summary>Null if the bound overflows anywhere. The general solver then says how far one holds.</summary>
    LineBound? Bound(ReadOnlySpan<Cubics> residuals, Interval[] mismatch, BoundMethod method);
}
