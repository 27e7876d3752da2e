using TorchSharp;
using static TorchSharp.torch;

namespace TrainWatch.Examples;

/// <summary>What the command line can change.</summary>
internal sealed record Settings(int Seed = 0, double? Tolerance = null, BoundMethod Method = BoundMethod.Sharp, Precision Precision = Precision.Float64, int MostEpochs = 3_000);

/// <summary>A verdict, beside the true error of the weights that it speaks of.</summary>
internal sealed record Observation(Verdict Verdict, double TrueError, double? Loss);

/// <summary>How a training ended. The true error is that of the weights left in the model.</summary>
internal sealed record Outcome(string Run, Verdict? Verdict, double Tolerance, double TrueError, long? OracleEpoch);

/// <summary>An ordinary Adam training, watched by a monitor and, for comparison, by an oracle.</summary>
internal static class Training
{
    private const int StepsPerEpoch = 10, PointsPerStep = 64;

    public static async Task<Outcome> RunAsync(Example example, Settings settings, MonitorClient monitor, Action<Observation> observe)
    {
        // These networks are too small to gain from a second thread, and one thread makes a seed repeat exactly.
        set_num_threads(1);
        manual_seed(settings.Seed);
        Problem problem = example.Problem with { Tolerance = settings.Tolerance ?? example.Problem.Tolerance };
        ScalarType type = settings.Precision == Precision.Float32 ? ScalarType.Float32 : ScalarType.Float64;
        using var model = new Pinn(example, type);
        using var oracle = new Oracle(example);
        using optim.Optimizer optimizer = optim.Adam(model.parameters(), lr: 1e-3);
        var residual = new TorchResidual(problem);

        await using Run run = await monitor.WatchAsync(problem, model, new() { Name = example.Name, Method = settings.Method });
        List<(double TrueError, double? Loss)> history = [(oracle.TrueError(model), null)];
        for (Verdict? seen = null; ;)
        {
            bool more = await run.ContinueAsync(history[^1].Loss);
            if (run.Latest != seen && (seen = run.Latest) is { } verdict)
                observe(new(verdict, history[(int)verdict.Epoch].TrueError, history[(int)verdict.Epoch].Loss));
            if (!more || run.Epoch > settings.MostEpochs)
                break;

            double loss = TrainOneEpoch(model, residual, optimizer, type);
            history.Add((oracle.TrueError(model), loss));
        }

        if (run.Result is null)
            run.RestoreBest();
        int first = history.FindIndex(epoch => epoch.TrueError <= problem.Tolerance);
        return new(run.Id, run.Result ?? run.Best, problem.Tolerance!.Value, oracle.TrueError(model), first < 0 ? null : first);
    }

    private static double TrainOneEpoch(Pinn model, TorchResidual residual, optim.Optimizer optimizer, ScalarType type)
    {
        double total = 0;
        for (int step = 0; step < StepsPerEpoch; step++)
        {
            using DisposeScope scope = NewDisposeScope();
            optimizer.zero_grad();
            Tensor loss = residual.Evaluate(model, rand([PointsPerStep, 1], type)).square().mean();
            loss.backward();
            optimizer.step();
            total += loss.ToDouble();
        }

        return total / StepsPerEpoch;
    }
}
