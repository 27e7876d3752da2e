using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Bounds.Fields;

/// <summary>The corrector η̂ on each cell, and a bound on what it missed.</summary>
internal sealed record Correction(BoxModel[] Corrector, double[] Missed)
{
    /// <summary>|η| ≤ |η̂| + |e|, over each whole cell.</summary>
    public double[] Bounds => [.. Corrector.Zip(Missed, (model, missed) => Rounding.AddUp(model.Magnitude, missed))];

    /// <summary>The corrector's own maximum, which more work on the envelope would not change.</summary>
    public double Estimate => Corrector.Max(model => model.Norm);

    /// <summary>Whether the corrector missed so little that the family's own, costlier majorant can be spared.</summary>
    public bool IsClose => Missed.Max() <= 0.02 * Estimate;
}

/// <summary>Turns envelopes on one grid of cells into bounds, for any equation with a maximum principle.</summary>
internal sealed class ComparisonSolver
{
    // The corrector meets the conditions almost exactly, since a miss there reaches the error undamped.
    private const double BoundaryWeight = 30;
    private const int MostSpans = 64;

    private readonly Barrier[] _barriers;
    private readonly Barrier? _constant;
    private readonly Lazy<IMajorant> _local;

    public ComparisonSolver(ComparisonEquation family, BoxCells cells)
    {
        Equation = family.On(cells);
        _local = new(() => family.LocalMajorant(Equation));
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
        // The majorants bound η directly too. Every candidate is a bound, so the least one is.
        correction = method == BoundMethod.Sharp ? correction ?? Correct(envelope) : null;
        double[] bounds = correction is null ? Unbounded() : [.. correction.Bounds.Select(bound => double.IsNaN(bound) ? double.PositiveInfinity : bound)];
        Limit(method == BoundMethod.Loose ? [_constant!] : correction?.IsClose == true ? _barriers : [.. _barriers, _local.Value], envelope, bounds);
        return bounds;
    }

    /// <summary>e = η − η̂ has Le = r − Lη̂ and Be = m − Bη̂, and is bounded from those.</summary>
    public Correction Correct(FieldEnvelope envelope)
    {
        SmoothField corrector = Corrector.Solve(envelope);
        FieldEnvelope image = Equation.Apply(corrector);
        var defect = new FieldEnvelope([.. envelope.Cells.Zip(image.Cells, (r, l) => r - l)], [.. envelope.Patches.Zip(image.Patches, (m, b) => m - b)]);
        var value = new Derivative(0);
        var correction = new Correction([.. Enumerable.Range(0, Equation.Cells.Count).Select(cell => corrector(value, cell))], Unbounded());
        Limit(_barriers, defect, correction.Missed);
        if (!correction.IsClose)
            Limit([_local.Value], defect, correction.Missed);
        return correction;
    }

    private static void Limit(IMajorant[] majorants, FieldEnvelope envelope, double[] bounds)
    {
        (double[] inside, double[] onPatch) = (Array.ConvertAll(envelope.Cells, model => model.Magnitude), Array.ConvertAll(envelope.Patches, model => model.Magnitude));
        foreach (IMajorant majorant in majorants)
            majorant.Limit(inside, onPatch, bounds);
    }

    private double[] Unbounded() => [.. Enumerable.Repeat(double.PositiveInfinity, Equation.Cells.Count)];
}
