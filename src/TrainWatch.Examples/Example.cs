using static TorchSharp.torch;

namespace TrainWatch.Examples;

/// <summary>A problem with a known solution, and a network to solve it.</summary>
/// <param name="Name">Its name on the command line.</param>
/// <param name="Problem">The problem, with its usual tolerance.</param>
/// <param name="Constrain">Turns the points and the network's output into the approximation.</param>
/// <param name="Solution">The true solution at some points. The monitor never sees it.</param>
internal sealed record Example(string Name, Problem Problem, Func<Tensor, Tensor, Tensor> Constrain, Func<Tensor, Tensor> Solution)
{
    /// <summary>The paper's three equations, which share the solution t² + t + 1.</summary>
    public static IReadOnlyList<Example> All { get; } =
    [
        SecondOrder("damped", "v'' + 3v' + 2v = 2t^2 + 8t + 7"),
        SecondOrder("harmonic", "v'' + v = t^2 + t + 3"),
        SecondOrder("unstable", "v'' - v' = 1 - 2t"),
    ];

    private static Example SecondOrder(string name, string equation) => new(
        name,
        new() { Equations = [equation], Domain = ["t in [0, 1]"], Conditions = ["v(0) = 1", "v'(0) = 1"], Tolerance = 1e-4 },
        (t, net) => 1 + t + ((1 - (-t).exp()).square() * net),
        t => t.square() + t + 1);
}
