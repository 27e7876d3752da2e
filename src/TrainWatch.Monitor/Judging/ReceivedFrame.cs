using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Monitor.Judging;

/// <summary>One epoch's samples, or what was wrong with the way that they were sent.</summary>
internal sealed record ReceivedFrame(ulong Epoch, double? Loss, Samples? Samples, IReadOnlyList<Column> Residuals, string? Fault)
{
    public double ResidualSize => Residuals.Aggregate(0.0, (largest, residual) => Math.Max(largest, residual.Size));
}
