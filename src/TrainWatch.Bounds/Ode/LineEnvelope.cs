using TrainWatch.Bounds.Arithmetic;

namespace TrainWatch.Bounds.Ode;

/// <summary>All that the methods know of a network. They do not know where it came from.</summary>
/// <param name="Residuals">By equation and cell.</param>
/// <param name="Mismatch">The error's state at the initial time.</param>
internal sealed record LineEnvelope(TaylorModel[][] Residuals, Interval[] Mismatch);
