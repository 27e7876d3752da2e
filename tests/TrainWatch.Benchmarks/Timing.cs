using System.Diagnostics;

namespace TrainWatch.Benchmarks;

internal static class Timing
{
    // Long enough for the JIT to have recompiled the hot methods.
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(3);

    public static double Median(IEnumerable<double> values) => MathNet.Numerics.Statistics.Statistics.Median(values);

    public static double MedianMilliseconds(Action act, int repeats)
    {
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < WarmUp;)
            act();
        return Median([
            .. Enumerable
                .Range(0, repeats)
                .Select(_ =>
                {
                    long started = Stopwatch.GetTimestamp();
                    act();
                    return Stopwatch.GetElapsedTime(started).TotalMilliseconds;
                }),
        ]);
    }
}
