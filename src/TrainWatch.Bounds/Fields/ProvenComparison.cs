using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Proofs;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Bounds.Fields;

/// <summary>Takes an equation with a maximum principle from a network's enclosures to a bound, through the same envelope as samples.</summary>
internal sealed class ProvenComparison(ComparisonEquation equation, NetworkEncloser encloser) : IProofMethod
{
    private const int FirstCells = 64, FinestCells = 128;

    public EnclosedGrid Grid { get; } = new(encloser, FirstCells, [.. equation.Problem.Axes.Select(_ => Interval.Undefined)]);

    // Here the corrector's splines limit the bound more often than the enclosures do, and they follow the cells.
    public bool Sharpen(double share) => Grid.Halve(1.5 / FinestCells);

    public (Assessment Assessment, double? Estimate) Conclude()
    {
        var cells = new BoxCells(equation.Problem, Grid.Edges);
        var solver = new ComparisonSolver(equation, cells);
        var envelope = new FieldEnvelope(
            [.. Grid.Cells.Select(cell => cells.Zero.AddScaled(cell.Residuals[0], equation.Interior.Sign, 0))],
            [.. solver.Equation.OnPatches((derivative, cell) => Grid.Cells[cell][derivative]).Zip(solver.Equation.PatchSources(), (given, source) => given + source)]);
        Correction? correction = equation.Method == BoundMethod.Sharp ? solver.Correct(envelope) : null;
        return (equation.Conclude(cells, solver.Bound(envelope, equation.Method, correction)), correction?.Estimate);
    }
}
