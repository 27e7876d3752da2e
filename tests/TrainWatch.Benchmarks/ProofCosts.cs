using TorchSharp;
using TrainWatch.Bounds.Problems;
using TrainWatch.Bounds.Proofs;
using TrainWatch.Examples;
using TrainWatch.Torch;
using static TorchSharp.torch;

namespace TrainWatch.Benchmarks;

/// <summary>What proofs cost beside the work that a trainer does anyway. Both sides of each ratio are measured here.</summary>
internal static class ProofCosts
{
    private static readonly Problem Burgers = new()
    {
        Equations = ["u_t + u*u_x = 0.01/pi*u_xx"],
        Domain = ["t in [0, 1]", "x in [-1, 1]"],
        Conditions = ["u(0, x) = -sin(pi*x)", "u(t, -1) = 0", "u(t, 1) = 0"],
    };

    public static void AgainstTrainingSteps()
    {
        Example example = Example.Named("damped");
        using var trainer = new Trainer(example, new());
        double step = Timing.MedianMilliseconds(() => trainer.Step(), 1_000);
        NetworkModel model = Export(example.Problem, trainer.Model);
        var bounder = new ErrorBounder(example.Problem);
        double proof = Timing.MedianMilliseconds(() => bounder.FromModel(model), 100);
        Console.WriteLine($"1-32-32-1: proof {proof:0.00} ms, training step {step:0.00} ms; proof / step = {proof / step:0.00}");
    }

    public static void AgainstSampling()
    {
        set_num_threads(Environment.ProcessorCount);
        using nn.Module<Tensor, Tensor> network = TrainBurgers();
        (NetworkModel model, ParsedProblem problem, double sampled) = (Export(Burgers, network), ProblemReader.Read(Burgers), 0);
        double sampling = Timing.MedianMilliseconds(() => sampled = SampleResidual(network), 3);
        double proving = Timing.MedianMilliseconds(() => ResidualProof.Attempt(problem, model, new()), 5);
        ResidualProof proof = ResidualProof.Attempt(problem, model, new());
        Console.WriteLine(
            $"Burgers, 9 by 20: proof {proving:0} ms with {proof.Cells} cells, sampling 10^6 points {sampling:0} ms; proof / sampling = {proving / sampling:0.00}; "
                + $"proven / sampled maximum = {proof.Bound / sampled:0.000} ({sampled:0.000})"
        );
    }

    private static NetworkModel Export(Problem problem, nn.Module<Tensor, Tensor> module) =>
        new ExportableTorchModel(new(problem, module, null), module).Export();

    // In batches that stay in the cache, which is the fastest way found to sample.
    private static double SampleResidual(nn.Module<Tensor, Tensor> network)
    {
        var residual = new TorchResidual(Burgers);
        using Tensor grid = cartesian_prod(linspace(0, 1, 1_000), linspace(-1, 1, 1_000));
        return Enumerable
            .Range(0, 200)
            .Max(batch =>
            {
                using DisposeScope scope = NewDisposeScope();
                return residual.Evaluate(network, grid.narrow(0, batch * 5_000, 5_000)).abs().max().ToDouble();
            });
    }

    private static nn.Module<Tensor, Tensor> TrainBurgers()
    {
        const int Steps = 6_000;
        manual_seed(0);
        TorchSharp.Modules.Linear[] layers = [.. Enumerable.Range(0, 9).Select(k => nn.Linear(k == 0 ? 2 : 20, k == 8 ? 1 : 20))];
        Array.ForEach(layers, layer => nn.init.xavier_normal_(layer.weight));
        TorchSharp.Modules.Sequential network = nn.Sequential(
            layers.SelectMany(layer => new nn.Module<Tensor, Tensor>[] { layer, nn.Tanh() }).SkipLast(1)
        );
        using optim.Optimizer optimizer = optim.Adam(network.parameters(), 3e-3);
        optim.lr_scheduler.LRScheduler schedule = optim.lr_scheduler.CosineAnnealingLR(optimizer, Steps);
        var residual = new TorchResidual(Burgers);
        for (int step = 0; step < Steps; step++)
        {
            // Cubing x crowds the points around the shock.
            using DisposeScope scope = NewDisposeScope();
            (Tensor t, Tensor x, Tensor along) = (rand(768, 1), (2 * rand(768, 1)) - 1, (2 * rand(96, 1)) - 1);
            Tensor start = network.call(cat([zeros_like(along), along], 1)) + (Math.PI * along).sin(),
                sides = network.call(cat([rand(96, 1), along.sign()], 1));
            optimizer.zero_grad();
            (
                residual.Evaluate(network, cat([t, x.pow(3)], 1)).square().mean() + (10 * (start.square().mean() + sides.square().mean()))
            ).backward();
            optimizer.step();
            schedule.step();
        }

        return network;
    }
}
