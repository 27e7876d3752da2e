using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Proofs;

namespace TrainWatch.Bounds.Ode;

/// <summary>Takes an initial-value problem from a network's enclosures to a bound, through the same envelope as samples.</summary>
internal sealed class ProvenInitialValue(InitialValueEquation equation, NetworkEncloser encloser) : IProofMethod
{
    private const int FirstCells = 64;

    // The true mismatch is enclosed, so a claim of exact conditions plays no part.
    private readonly EnclosedCell _start = encloser.Enclose([[equation.Initial.Time]])[0];

    public EnclosedGrid Grid { get; } = new(encloser, FirstCells, [equation.Initial.Time]);

    public bool Sharpen(double share) => Grid.Refine(share) | Grid.Halve(Math.Sqrt(Math.Sqrt(share)) / 4);

    public (Assessment Assessment, double? Estimate) Conclude()
    {
        TaylorModel[] Along(Func<EnclosedCell, BoxModel> pick) => [.. Grid.Cells.Select(pick).Select(model => new TaylorModel(model.Coefficients, model.Radius))];
        var envelope = new LineEnvelope(
            [.. equation.Problem.Equations.Select((_, k) => Along(cell => cell.Residuals[k]))],
            [.. equation.System.State.Select((state, k) => _start[state].Range - equation.Initial.State[k])],
            [.. equation.System.State.Select(state => equation.NeedsValueOf(state) ? Along(cell => cell[state]) : null)]);
        ErrorTrace trace = equation.Solver(Grid.Edges[0]).Bound(envelope, equation.Method);
        return (equation.Conclude(Grid.Edges[0], trace.OnCells), equation.Method == BoundMethod.Sharp && equation.Problem.Series is null ? trace.Estimate : null);
    }
}
