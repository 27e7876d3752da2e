using System.Diagnostics;
using TrainWatch.Examples;

namespace TrainWatch.Benchmarks;

/// <summary>How one watched training ended.</summary>
/// <param name="Lateness">The stop's epoch over the oracle's; infinite if it was never stopped.</param>
/// <param name="IsProven">Whether the stop's bound was.</param>
/// <param name="Time">From opening the run to its end. It includes the oracle's work on each epoch.</param>
internal sealed record Stop(double Lateness, bool IsProven, TimeSpan Time);

/// <summary>When the monitor stops real trainings, against when an oracle would.</summary>
internal static class StopStudy
{
    private const int Seeds = 5,
        MostEpochs = 1_500;

    public static async Task RunAsync(BoundMethod method, double tolerance)
    {
        double[] lateness = await LatenessAsync(method, tolerance);
        Console.WriteLine(
            $"stop epoch / oracle epoch: median {Timing.Median(lateness):0.###}, from {lateness.Min():0.###} to {lateness.Max():0.###}"
        );
    }

    /// <summary>Trains each of the paper's three ODEs with each seed.</summary>
    public static async Task<double[]> LatenessAsync(BoundMethod method, double tolerance)
    {
        var lateness = new List<double>();
        foreach (Example example in LinearExamples.SecondOrder)
        {
            for (int seed = 0; seed < Seeds; seed++)
                lateness.Add((await TrainAsync(example, new(seed, tolerance, method, MostEpochs: MostEpochs))).Lateness);
        }

        return [.. lateness];
    }

    public static async Task RunEveryExampleAsync()
    {
        foreach (Example example in Example.All)
            await TrainAsync(example, new());
    }

    public static async Task<Stop> TrainAsync(Example example, Settings settings)
    {
        await using MonitorServer server = await MonitorServer.StartAsync();
        using var monitor = new MonitorClient(server.GrpcAddress);
        using var training = new Training(example, settings);
        var ratios = new List<double?>();
        var clock = Stopwatch.StartNew();
        Outcome outcome = await training.RunAsync(monitor, epoch => ratios.Add(epoch.Verdict.Bound / epoch.TrueError));
        Console.WriteLine(
            $"{example.Name}, seed {settings.Seed}: {outcome.Verdict}; true error {outcome.TrueError:0.000e0}; oracle epoch {outcome.OracleEpoch}; "
                + $"bound / true error over all epochs from {ratios.Min():0.000000} to {ratios.Max():0.0000}; {ratios.Count(ratio => ratio is null)} epochs without a bound"
        );
        if (ratios.Min() < 1 || outcome.Verdict?.Bound < outcome.TrueError)
            throw new InvalidOperationException("A bound was below the true error.");
        return new(
            outcome is { Verdict.StopReason: StopReason.Tolerance, OracleEpoch: { } oracle }
                ? (double)outcome.Verdict.Epoch / oracle
                : double.PositiveInfinity,
            outcome.Verdict?.Assurance == Assurance.Proven,
            clock.Elapsed
        );
    }
}
