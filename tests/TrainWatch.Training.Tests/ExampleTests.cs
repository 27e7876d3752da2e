using TrainWatch.Examples;

namespace TrainWatch.Training.Tests;

public class ExampleTests
{
    [Theory]
    [InlineData("damped", Precision.Float32, 1e-3)]
    [InlineData("harmonic", Precision.Float64, 1e-4)]
    [InlineData("unstable", Precision.Float64, 1e-3)]
    public async Task A_real_training_is_bounded_at_every_epoch_and_stopped_with_the_oracle(string name, Precision precision, double tolerance)
    {
        (Outcome outcome, List<Observation> epochs) = await TrainAsync(name, new(Seed: 1, Tolerance: tolerance, Precision: precision));
        Assert.All(epochs, epoch => Assert.True(epoch.Verdict.Bound >= epoch.TrueError, epoch.ToString()));
        Assert.Equal(StopReason.Tolerance, outcome.Verdict!.StopReason);
        Assert.InRange(outcome.Verdict.Bound!.Value, outcome.TrueError, tolerance);
        Assert.InRange(outcome.Verdict.Epoch, outcome.OracleEpoch!.Value, 1.05 * outcome.OracleEpoch.Value);
    }

    [Fact]
    public async Task Out_of_epochs_the_best_weights_are_left_in_the_model()
    {
        (Outcome outcome, List<Observation> epochs) = await TrainAsync("harmonic", new(Tolerance: 1e-9, Method: BoundMethod.Tight, MostEpochs: 12));
        Assert.Null(outcome.Verdict!.StopReason);
        Assert.Equal(epochs.MinBy(epoch => epoch.Verdict.Bound)!.TrueError, outcome.TrueError);
    }

    private static async Task<(Outcome, List<Observation>)> TrainAsync(string name, Settings settings)
    {
        await using MonitorServer server = await MonitorServer.StartAsync(cancellationToken: TestContext.Current.CancellationToken);
        using var monitor = new MonitorClient(server.GrpcAddress);
        var epochs = new List<Observation>();
        return (await Examples.Training.RunAsync(Example.All.Single(example => example.Name == name), settings, monitor, epochs.Add), epochs);
    }
}
