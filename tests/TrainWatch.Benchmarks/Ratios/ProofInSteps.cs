using TrainWatch.Examples;

namespace TrainWatch.Benchmarks.Ratios;

/// <summary>A proof for a 1-32-32-1 network, over one of its training steps.</summary>
internal static class ProofInSteps
{
    public static Ratio Measure()
    {
        Example example = Example.Named("damped");
        using var trainer = new Trainer(example, new());
        double step = Timing.MedianMilliseconds(() => trainer.Step(), 1_000);
        NetworkModel model = Weights.Export(example.Problem, trainer.Model);
        var bounder = new ErrorBounder(example.Problem);
        double proof = Timing.MedianMilliseconds(() => bounder.FromModel(model), 100);
        return new(proof / step, $"proof {proof:0.00} ms, training step {step:0.00} ms");
    }
}
