using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;
using static TrainWatch.Bounds.Arithmetic.Rounding;

namespace TrainWatch.Bounds.Fields;

/// <summary>The corrector η̂ on each cell, and a bound on what it missed.</summary>
internal sealed record Correction(BoxModel[] Corrector, double[] Missed)
{
    /// <summary>|η| ≤ |η̂| + |e|, over each whole cell.</summary>
    public double[] Bounds => [.. Corrector.Zip(Missed, (model, missed) => AddUp(model.Magnitude, missed))];

    public double Estimate => Corrector.Max(model => Math.Abs(model.Centre));
}

/// <summary>Turns envelopes on one grid of cells into bounds, for any equation with a maximum principle.</summary>
internal sealed class ComparisonSolver
{
    // The corrector meets the conditions almost exactly, since a miss there reaches the error undamped.
    private const double BoundaryWeight = 30;
    private const int MostSpans = 64, MajorantRounds = 4;

    private static readonly Derivative Value = new(0);

    private readonly Barrier[] _barriers;
    private readonly Barrier? _constant;

    public ComparisonSolver(ComparisonEquation family, BoxCells cells)
    {
        Equation = family.On(cells);
        _barriers = BarrierSearch.All(Equation) is { Length: > 0 } found ? found : throw new ProblemException(family.NoBarrier);
        _constant = family.Method != BoundMethod.Loose ? null : BarrierSearch.Constant(Equation) ?? throw new ProblemException(
            "The method loose needs the unknown's own coefficient to be positive along the flow from the conditions, and no periodic side. Use the method sharp or tight.");
    }

    public CellOperator Equation { get; }

    /// <summary>Encloses −v, which is the error of the function zero. The equation must hold no forcing.</summary>
    public Correction NegatedSolution => field ??= Correct(Equation.Sources());

    private SplineCorrector Corrector => field ??= new(Equation, MostSpans, BoundaryWeight);

    /// <summary>Bounds η on each cell, from enclosures of Lη and Bη. The sharp method can reuse a correction.</summary>
    public double[] Bound(FieldEnvelope envelope, BoundMethod method, Correction? correction = null)
    {
        double[] bounds = method switch
        {
            BoundMethod.Sharp => (correction ?? Correct(envelope)).Bounds,
            BoundMethod.Tight => Majorise(envelope),
            _ => Unbounded(),
        };

        // The barriers bound η directly too. Every candidate is a bound, so the least one is.
        for (int cell = 0; cell < bounds.Length; cell++)
            bounds[cell] = double.IsNaN(bounds[cell]) ? double.PositiveInfinity : bounds[cell];
        foreach (Barrier barrier in method == BoundMethod.Loose ? [_constant!] : _barriers)
            barrier.Limit(Magnitudes(envelope.Cells), Magnitudes(envelope.Patches), bounds);
        return bounds;
    }

    /// <summary>e = η − η̂ has Le = r − Lη̂ and Be = m − Bη̂, and the barriers bound it from those.</summary>
    public Correction Correct(FieldEnvelope envelope)
    {
        SmoothField corrector = Corrector.Solve(envelope);
        FieldEnvelope image = Equation.Apply(corrector);
        return new(Values(corrector), Compare(Magnitudes(envelope.Cells.Zip(image.Cells, (r, l) => r - l)), Magnitudes(envelope.Patches.Zip(image.Patches, (m, b) => m - b))));
    }

    // Algorithm 6's ∫exp(−∫c)·|r| along the characteristics is the solution of LΨ = |r|, BΨ = |m|. A spline Ψ that falls
    // short of those by at most s has L(±η − Ψ) ≤ s and B(±η − Ψ) ≤ s, so |η| ≤ Ψ + the barriers' bound for s.
    private double[] Majorise(FieldEnvelope envelope)
    {
        static double[] Shortfalls(BoxModel[] wanted, BoxModel[] got) => [.. wanted.Zip(got, (r, l) => Math.Max(0, Math.Max((r - l).Range.Upper, -(r + l).Range.Lower)))];
        double[] liftInside = new double[envelope.Cells.Length], liftOnPatch = new double[envelope.Patches.Length], best = Unbounded();
        for (int round = 0; round < MajorantRounds; round++)
        {
            SmoothField majorant = Corrector.Solve((onPatch, index, at) =>
                Math.Abs((onPatch ? envelope.Patches : envelope.Cells)[index].Estimate(at)) + (onPatch ? liftOnPatch : liftInside)[index]);
            FieldEnvelope image = Equation.Apply(majorant);
            (double[] inside, double[] onPatch) = (Shortfalls(envelope.Cells, image.Cells), Shortfalls(envelope.Patches, image.Patches));
            double[] bounds = [.. Values(majorant).Zip(Compare(inside, onPatch), (model, shortfall) => AddUp(model.Range.Upper, shortfall))];
            best = [.. best.Zip(bounds, (earlier, bound) => bound < earlier ? bound : earlier)];

            // A spline rounds off the creases of |r|. Aim higher where it did.
            Vectors.AddScaled(liftInside, inside, 1.5);
            Vectors.AddScaled(liftOnPatch, onPatch, 1.5);
        }

        return best;
    }

    private static double[] Magnitudes(IEnumerable<BoxModel> models) => [.. models.Select(model => model.Magnitude)];

    private double[] Unbounded() => [.. Enumerable.Repeat(double.PositiveInfinity, Equation.Cells.Count)];

    private BoxModel[] Values(SmoothField function) => [.. Enumerable.Range(0, Equation.Cells.Count).Select(cell => function(Value, cell))];

    private double[] Compare(double[] inside, double[] onPatch)
    {
        double[] bounds = Unbounded();
        foreach (Barrier barrier in _barriers)
            barrier.Limit(inside, onPatch, bounds);
        return bounds;
    }
}
