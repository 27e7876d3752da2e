using TrainWatch.Examples;

namespace TrainWatch.Benchmarks.Ratios;

/// <summary>The stop's epoch over the oracle's, for every ODE example at its own tolerance.</summary>
internal static class StopVsOracle
{
    public static async Task<Ratio> MeasureAsync()
    {
        double[] lateness = await StopStudy.LatenessAsync(Example.All.Where(example => example.Dimensions == 1), new());
        return new(Timing.Median(lateness), $"the median of {lateness.Length} runs, from {lateness.Min():0.###} to {lateness.Max():0.###}");
    }
}
