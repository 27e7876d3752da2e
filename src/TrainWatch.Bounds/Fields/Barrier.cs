using TrainWatch.Bounds.Arithmetic;
using static TrainWatch.Bounds.Arithmetic.Rounding;

namespace TrainWatch.Bounds.Fields;

/// <summary>
/// A function ψ that has been verified to satisfy ψ > 0, Lψ > 0 and Bψ > 0. Then any e obeys
/// |e| ≤ ψ·max(|Le|/Lψ, |Be|/Bψ): where ±e/ψ takes a positive maximum k, the function kψ ∓ e is non-negative and
/// zero, so the family's maximum principle makes its L or its B non-positive there.
/// </summary>
internal sealed class Barrier : IMajorant
{
    private readonly double[] _height,
        _leastInside,
        _leastOnPatch;

    private Barrier(double[] height, double[] leastInside, double[] leastOnPatch) =>
        (_height, _leastInside, _leastOnPatch) = (height, leastInside, leastOnPatch);

    /// <summary>The largest error that a residual of 1 could cause, as far as this barrier shows.</summary>
    public double Gain => _height.Max() / _leastInside.Min();

    /// <summary>Null unless all three inequalities are shown on every cell.</summary>
    public static Barrier? Verify(CellOperator equation, SmoothField candidate)
    {
        candidate = equation.Seams.Close(candidate);
        Interval[] ranges = [.. Enumerable.Range(0, equation.Cells.Count).Select(cell => candidate(FieldOperator.Value, cell).Range)];
        if (!ranges.All(range => range.Lower > 0))
            return null;

        FieldEnvelope image = equation.Apply(candidate);
        double[] inside = [.. image.Cells.Select(model => model.Range.Lower)];

        // Neither ψ nor e has any jump at a seam, so nothing is to be compared there.
        double[] onPatch =
        [
            .. equation.Patches.Zip(image.Patches, (patch, model) =>
                equation.Conditions[patch.Condition].IsSeam ? double.PositiveInfinity : model.Range.Lower
            ),
        ];
        return inside.Concat(onPatch).All(least => least > 0) ? new([.. ranges.Select(range => range.Upper)], inside, onPatch) : null;
    }

    public void Limit(double[] inside, double[] onPatch, double[] bounds)
    {
        double ratio = 0;
        for (int cell = 0; cell < inside.Length; cell++)
            ratio = Math.Max(ratio, inside[cell] / _leastInside[cell]);
        for (int patch = 0; patch < onPatch.Length; patch++)
            ratio = Math.Max(ratio, onPatch[patch] / _leastOnPatch[patch]);

        ratio = Inflate(ratio);
        for (int cell = 0; cell < bounds.Length; cell++)
            IMajorant.Lower(ref bounds[cell], Inflate(ratio * _height[cell]));
    }
}
