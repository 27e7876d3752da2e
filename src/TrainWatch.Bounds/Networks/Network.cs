using TrainWatch.Bounds.Problems;

namespace TrainWatch.Bounds.Networks;

/// <summary>A model that has been checked against a problem: its shapes agree, and its formulas are read.</summary>
internal sealed record Network(NetworkFormulas Formulas, IReadOnlyList<IReadOnlyList<DenseLayer>> Stacks)
{
    /// <summary>So many doubles fit one gRPC message.</summary>
    public const int MostWeights = 400_000;

    /// <summary>The rounding analysis allows sums of 2,000 terms.</summary>
    public const int WidestLayer = 1_024;

    public int Weights => Stacks.Sum(stack => stack.Sum(layer => layer.Bias.Count * (layer.Weight[0].Length + 1)));

    public int Neurons => Stacks.Sum(stack => stack.Sum(layer => layer.Bias.Count));

    public static Network Read(ParsedProblem problem, NetworkModel model)
    {
        if (model.Networks.Count == 0 || model.Networks.Any(stack => stack.Count == 0))
            throw new ProblemException("The model needs at least one network, and each network at least one layer.");

        int inputs = model.Inputs?.Count ?? problem.Axes.Count;
        foreach ((int index, IReadOnlyList<DenseLayer> stack) in model.Networks.Index())
        {
            for (int k = 0; k < stack.Count; k++)
                CheckLayer(
                    stack[k],
                    k == 0 ? inputs : stack[k - 1].Bias.Count,
                    $"Layer {k + 1}{(model.Networks.Count > 1 ? $" of network {index + 1}" : "")}"
                );
        }

        var network = new Network(
            NetworkFormulas.Read(problem, model.Inputs, model.Outputs, model.Networks.Sum(stack => stack[^1].Bias.Count)),
            model.Networks
        );
        return network.Weights <= MostWeights
            ? network
            : throw new ProblemException($"The model has {network.Weights} weights, and the limit for a proof is {MostWeights}.");
    }

    private static void CheckLayer(DenseLayer layer, int inputs, string name)
    {
        if (layer.Weight.Count == 0 || inputs == 0 || Math.Max(layer.Weight.Count, inputs) > WidestLayer)
            throw new ProblemException(
                $"{name} has {inputs} inputs and {layer.Weight.Count} outputs. Each must be from 1 to {WidestLayer}."
            );
        if (layer.Weight.FirstOrDefault(row => row.Length != inputs) is { } odd)
            throw new ProblemException(
                $"{name} gets {inputs} inputs, but has a row of {odd.Length} weights. Rows are outputs, as in PyTorch."
            );
        if (layer.Bias.Count != layer.Weight.Count)
            throw new ProblemException($"{name} has {layer.Weight.Count} rows of weights, but {layer.Bias.Count} biases.");
        if (!layer.Bias.Concat(layer.Weight.SelectMany(row => row)).All(double.IsFinite))
            throw new ProblemException($"{name} holds NaN or infinity.");
        if (!Enum.IsDefined(layer.Activation))
            throw new ProblemException($"{name} has an activation that this version does not know.");
    }
}
