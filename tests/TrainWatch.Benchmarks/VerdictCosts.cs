using TrainWatch.Bounds;
using TrainWatch.Bounds.Sampling;
using TrainWatch.Examples;
using TrainWatch.Torch;

namespace TrainWatch.Benchmarks;

/// <summary>What a sampled bound costs on the default grid, with all its checks, beside the trainer's sampling of that frame.</summary>
internal static class VerdictCosts
{
    private static readonly string[] Names = ["damped", "heat", "poisson", "wave", "spiral"];

    public static void AgainstSampling()
    {
        foreach (Example example in Names.Select(Example.Named))
        {
            using var trainer = new Trainer(example, new());
            for (int epoch = 0; epoch < 30; epoch++)
                trainer.TrainOneEpoch();

            ErrorEquation equation = Families.Recognise(example.Problem, BoundMethod.Sharp);
            var planner = new GridPlanner(equation.Problem);
            var bounder = new SampledBounder(equation, planner.Even(planner.DefaultPointsPerAxis));
            (var model, double[][] points) = (
                new TorchModel(example.Problem, trainer.Model, null),
                [.. bounder.Grid.Axes.Select((_, axis) => bounder.Grid.Column(axis))]
            );
            Dictionary<string, double[]> Sample() => model.Evaluate(points, equation.CheckedColumns.Select(equation.Problem.ColumnOf));
            Dictionary<string, double[]> columns = Sample();
            double Assess() =>
                bounder.Assess(new(bounder.Grid, columns.ToDictionary(column => column.Key, column => new Column(column.Value)))).Bound
                ?? throw new InvalidOperationException($"{example.Name} has no bound.");

            (double sampling, double verdict) = (
                Timing.MedianMilliseconds(() => Sample(), 50),
                Timing.MedianMilliseconds(() => Assess(), 50)
            );
            Console.WriteLine(
                $"{example.Name}, {bounder.Grid.Count} points: bound {verdict:0.00} ms, sampling {sampling:0.00} ms; bound / sampling = {verdict / sampling:0.00}"
            );
        }
    }
}
