namespace TrainWatch.Benchmarks.Ratios;

/// <summary>The stop's epoch over the oracle's, for the paper's three ODEs at a tolerance of 1e-4.</summary>
internal static class StopVsOracle
{
    public static async Task<Ratio> MeasureAsync()
    {
        double[] lateness = await StopStudy.LatenessAsync(BoundMethod.Sharp, tolerance: 1e-4);
        return new(Timing.Median(lateness), $"the median of {lateness.Length} runs, from {lateness.Min():0.###} to {lateness.Max():0.###}");
    }
}
